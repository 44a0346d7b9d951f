"""What a run prints."""

import re
from collections import Counter
from pathlib import Path

from engines.engine import Outcome, Status
from generate.data import insertions
from model import walk
from printer import sql_of
from program import HARMLESS, Claim, options_for
from trial import Contradiction, Finding


def rule_names(rules_file: Path) -> list[str]:
    names = re.findall(r'^RULE\(\w+,\s*"([^"]+)"', rules_file.read_text(), re.MULTILINE)
    if not names:
        raise RuntimeError(f"{rules_file} lists no rules")
    return names


class Tally:
    def __init__(self, rules: list[str]) -> None:
        self.verdicts: Counter[str] = Counter()
        self.rules = Counter(dict.fromkeys(rules, 0))
        self.equal_fingerprints = self.impacts = 0
        self.tried = self.valid = self.with_rows = self.contradictions = 0

    def add_claim(self, claim: Claim) -> None:
        self.verdicts[claim.verdict] += 1
        self.rules.update(claim.rules)
        self.equal_fingerprints += claim.has_equal_fingerprints
        self.impacts += claim.verdict == "functional" and not claim.impact.rows

    def add_finding(self, finding: Finding) -> None:
        self.tried += 1
        self.valid += finding.was_valid
        self.with_rows += finding.had_rows
        self.contradictions += finding.contradiction is not None

    def silent_rules(self) -> list[str]:
        return [name for name, count in self.rules.items() if count == 0]

    def __str__(self) -> str:
        verdicts = ", ".join(f"{count} {verdict}" for verdict, count in self.verdicts.most_common())
        return "\n".join([
            *(f"{count:8} {name}" for name, count in self.rules.most_common()),
            f"{self.verdicts.total()} pairs: {verdicts}",
            f"{sum(self.verdicts[verdict] for verdict in HARMLESS)} called harmless, {self.equal_fingerprints} with "
            f"equal fingerprints, {self.impacts} functional with the same rows",
            f"{self.tried} run on the engines: {self.valid} valid, {self.with_rows} with rows",
            f"{self.contradictions} contradictions"])


def describe_outcome(outcome: Outcome) -> str:
    if outcome.status != Status.DONE:
        return f"{outcome.status.value}: {outcome.message}"
    rows = " ".join(f"({', '.join('NULL' if value is None else value for value in row)})" for row in outcome.rows)
    types = f", type OIDs {list(outcome.types)}" if outcome.types else ""
    return f"columns {list(outcome.names)}{types}: {rows or 'no rows'}"


def describe(found: Contradiction) -> str:
    schema, claim = found.setting.schema, found.claim
    (old,), (new,) = found.engine.run(schema, found.pair, [found.database])
    read = {node.label for statement in found.pair for node in walk(statement) if node.op == "table"}
    return "\n".join([
        f"CONTRADICTION on {found.engine.name}: {found.what}",
        f"  options  {' '.join(options_for(found.setting))}",
        f"  claim    {claim.verdict}, {'equal' if claim.has_equal_fingerprints else 'other'} fingerprints, "
        f"{claim.impact}, rules: {' '.join(claim.rules)}",
        *(f"  schema   {table.definition()}" for table in schema.tables if table.name in read),
        *(f"  data     {insertion}" for insertion in insertions(found.database)),
        f"  old      {sql_of(found.pair.old)}",
        f"  new      {sql_of(found.pair.new)}",
        f"  old gave {describe_outcome(old)}",
        f"  new gave {describe_outcome(new)}"])
