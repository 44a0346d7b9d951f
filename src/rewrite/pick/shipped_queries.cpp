#include "rewrite/pick/query.h"

namespace sqldistill::rewrite {

// They speak of names and code, not of edits, so it does not matter whether the matcher saw an update or a new node.
std::vector<ShippedQuery> shipped_queries() {
  return {
      {"column-renamed", R"(# An output column or a table's column has another name, and is otherwise the same.
before: (select-item(?a) or column-definition(?a)), child(?list, ?a), name(?a, ?old)
after:  node(?list), not (name(?x, ?old), child(?list, ?x))
before: child(?a, ?part), not alias(?part), not column-name(?part), code(?part, ?same)
after:  code(?twin, ?same), child(?b, ?twin), child(?list, ?b), name(?b, ?new)
before: not (name(?y, ?new), child(?list, ?y))
)"},
      {"cte-renamed", R"(# A CTE has another name, and the same body.
before: cte(?a), name(?a, ?old)
after:  not (name(?x, ?old), cte(?x))
before: child(?a, ?body), cte-body(?body), code(?body, ?same)
after:  code(?twin, ?same), child(?b, ?twin), name(?b, ?new)
before: not (name(?y, ?new), cte(?y))
)"},
      {"unused-cte-removed", R"(# A CTE that nothing read is gone.
before: cte(?a), not refers(?use, ?a), name(?a, ?cte)
after:  not node(?a), not (name(?x, ?cte), cte(?x))
)"},
      {"constant-named", R"(# A new variable or column holds a constant, and is read where the constant stood.
after:  (declaration(?new) or select-item(?new)), name(?new, ?name),
        (child(?new, ?held) or child(?new, ?start), initial-value(?start), child(?start, ?held)),
        literal(?held), value(?held, ?constant)
before: not name(?x, ?name), value(?old, ?constant), child(?parent, ?old),
        (?place = ?parent or child(?place, ?parent))
after:  not inside(?old, ?place), refers(?use, ?new), inside(?use, ?place)
)"},
      {"subquery-extracted", R"(# A subquery that stood twice or more is a new CTE, which is read twice or more.
after:  cte(?new), name(?new, ?cte)
before: not (name(?x, ?cte), cte(?x))
after:  child(?new, ?body), cte-body(?body), child(?body, ?query), code(?query, ?same)
before: code(?first, ?same), code(?second, ?same), ?first != ?second
after:  not (code(?left, ?same), ?left != ?query),
        refers(?one, ?new), refers(?other, ?new), ?one != ?other
)"},
  };
}

}  // namespace sqldistill::rewrite
