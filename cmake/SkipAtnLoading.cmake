# Generators before 4.10 load the grammar's state machine in a static initializer, at every start of the program.
# The prediction tables replace it, so the one line that triggers the loading goes.
file(READ "${PARSER}" code)
string(REPLACE "SqlParser::Initializer SqlParser::_init;" "" code "${code}")
file(WRITE "${PARSER}" "${code}")
