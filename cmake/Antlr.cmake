# Finds the ANTLR generator and runtime, and generates the parser and its prediction tables.

set(ANTLR_JAR "" CACHE FILEPATH "A complete ANTLR jar to run instead of the antlr4 command")
if(ANTLR_JAR)
  find_package(Java REQUIRED COMPONENTS Runtime)
  set(antlr_command ${Java_JAVA_EXECUTABLE} -jar ${ANTLR_JAR})
else()
  find_program(ANTLR_PROGRAM NAMES antlr4 antlr)
  if(NOT ANTLR_PROGRAM)
    message(FATAL_ERROR "The ANTLR generator is missing: install antlr4, or name a jar with -DANTLR_JAR=FILE.")
  endif()
  set(antlr_command ${ANTLR_PROGRAM})
endif()

find_path(ANTLR_INCLUDE_DIR antlr4-runtime.h PATH_SUFFIXES antlr4-runtime)
find_library(ANTLR_LIBRARY NAMES libantlr4-runtime.a antlr4-runtime)
if(NOT ANTLR_INCLUDE_DIR OR NOT ANTLR_LIBRARY)
  message(FATAL_ERROR "The ANTLR C++ runtime is missing: install libantlr4-runtime-dev, or name one with "
                      "-DANTLR_INCLUDE_DIR=FOLDER and -DANTLR_LIBRARY=FILE.")
endif()

execute_process(COMMAND ${antlr_command} OUTPUT_VARIABLE antlr_banner ERROR_VARIABLE antlr_banner)
if(NOT antlr_banner MATCHES "Version ([0-9]+\\.[0-9]+[.0-9]*)")
  message(FATAL_ERROR "The ANTLR generator does not run: ${antlr_banner}")
endif()
set(antlr_generator_version ${CMAKE_MATCH_1})

# 4.10 changed the format of the serialized grammar. Only runtimes from then on have Version.h.
if(EXISTS "${ANTLR_INCLUDE_DIR}/Version.h")
  file(STRINGS "${ANTLR_INCLUDE_DIR}/Version.h" minor REGEX "#define ANTLRCPP_VERSION_MINOR +[0-9]+")
  string(REGEX REPLACE ".* " "4." antlr_runtime_version "${minor}")
  string(REGEX MATCH "^[0-9]+\\.[0-9]+" generation "${antlr_generator_version}")
  if(NOT generation VERSION_EQUAL antlr_runtime_version)
    set(antlr_mismatch TRUE)
  endif()
else()
  set(antlr_runtime_version "4.9 or older")
  if(antlr_generator_version VERSION_GREATER_EQUAL 4.10 OR antlr_generator_version VERSION_LESS 4.7.1)
    set(antlr_mismatch TRUE)
  endif()
endif()
if(antlr_mismatch)
  message(FATAL_ERROR "ANTLR generator ${antlr_generator_version} does not fit runtime ${antlr_runtime_version}. "
                      "Pair 4.7.1 to 4.9 with each other, or a later version with itself, "
                      "using -DANTLR_JAR, -DANTLR_INCLUDE_DIR and -DANTLR_LIBRARY.")
endif()

add_library(antlr_runtime INTERFACE)
target_include_directories(antlr_runtime SYSTEM INTERFACE ${ANTLR_INCLUDE_DIR})
target_link_libraries(antlr_runtime INTERFACE ${ANTLR_LIBRARY})
target_compile_definitions(antlr_runtime INTERFACE ANTLR4CPP_STATIC)

set(generated_root "${PROJECT_BINARY_DIR}/generated")
set(generated "${generated_root}/generated")
file(GLOB grammars CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/grammar/*.g4")

# -Xforce-atn sends every decision through adaptivePredict, which ParserDriver answers from the tables.
add_custom_command(
  OUTPUT ${generated}/SqlParser.cpp ${generated}/SqlParser.h ${generated}/SqlParser.interp
  COMMAND ${antlr_command} -Dlanguage=Cpp -no-listener -Xforce-atn -Werror -package sqldistill::generated
          -o ${generated} SqlParser.g4
  COMMAND ${CMAKE_COMMAND} -DPARSER=${generated}/SqlParser -P ${CMAKE_CURRENT_LIST_DIR}/AdaptParser.cmake
  DEPENDS ${grammars} ${CMAKE_CURRENT_LIST_DIR}/AdaptParser.cmake
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/grammar"
  COMMENT "Generating the SQL parser")

file(GLOB tablegen_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/sql/tablegen/*.cpp")
add_executable(tablegen ${tablegen_sources})
target_link_libraries(tablegen PRIVATE sqldistill_tree antlr_runtime warnings)

add_custom_command(
  OUTPUT ${generated}/grammar_names.h ${generated}/grammar_tables.cpp
  COMMAND tablegen ${generated}/SqlParser.interp ${generated}/grammar_names.h ${generated}/grammar_tables.cpp
  DEPENDS tablegen ${generated}/SqlParser.interp
  COMMENT "Generating the prediction tables")

add_library(generated_parser OBJECT ${generated}/SqlParser.cpp ${generated}/grammar_tables.cpp
                                    ${generated}/grammar_names.h)
target_include_directories(generated_parser SYSTEM PUBLIC ${generated_root})
target_include_directories(generated_parser PRIVATE "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(generated_parser PRIVATE antlr_runtime)
set_target_properties(generated_parser PROPERTIES UNITY_BUILD OFF)
target_compile_options(generated_parser PRIVATE -w -fno-char8_t -fno-sanitize=all)
if(SQLDISTILL_FUZZ)
  # Each alternative of the grammar is a branch here, which is what guides the fuzzer.
  target_compile_options(generated_parser PRIVATE -fsanitize=fuzzer-no-link)
endif()
