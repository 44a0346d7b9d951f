# The hooks ask git what changed. pre-commit's own list leaves out deleted files, and with them one half of each rename.
- id: sqldistill
  name: sqldistill
  description: Fails unless each change to SQL is proved to keep the result. Needs sqldistill on the PATH.
  entry: scripts/pre-commit-hook
  language: script
  pass_filenames: false
  always_run: true
- id: sqldistill-report
  name: sqldistill report
  description: Shows what changed in the SQL, whatever the verdict. Needs sqldistill on the PATH.
  entry: scripts/pre-commit-hook --fail-on never
  language: script
  pass_filenames: false
  always_run: true
  verbose: true
