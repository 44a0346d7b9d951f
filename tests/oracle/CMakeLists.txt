# It starts the program thousands of times, which the sanitizers make too slow.
if(NOT SQLDISTILL_SANITIZE)
  find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
  add_test(NAME oracle COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/oracle.py"
                               "$<TARGET_FILE:sqldistill>" --seed 1 --pairs 8000 --every-rule)
  set_tests_properties(oracle PROPERTIES PROCESSORS 2)
  add_executable(witness_probe probe.cpp)
  target_link_libraries(witness_probe PRIVATE sqldistill_report warnings)
  add_test(NAME witness_oracle COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/witness_oracle.py"
                                       "$<TARGET_FILE:sqldistill>" "$<TARGET_FILE:witness_probe>" --pairs 2000 --every-rule)
  # So few runs say little about the share that is proved.
  add_test(NAME migration_oracle COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/migration_oracle.py"
                                         "$<TARGET_FILE:sqldistill>" --runs 120 --least 0.8)
  # Debian's Jinja2 and PyYAML are installed for Debian's Python, which need not be the first on the path.
  find_program(PYTHON_WITH_JINJA python3 HINTS /usr/bin REQUIRED)
  add_test(NAME impact_oracle COMMAND "${PYTHON_WITH_JINJA}" -B "${CMAKE_CURRENT_SOURCE_DIR}/impact_oracle.py"
                                      "$<TARGET_FILE:sqldistill>" --seed 1 --plain 300 --dbt 250)
endif()
