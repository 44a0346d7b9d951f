# add_layer(NAME DEPENDENCY...) makes the library sqldistill_NAME from the sources under src/NAME.
function(add_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/${name}/*.cpp")
  list(FILTER sources EXCLUDE REGEX "/(main|allocator)\\.cpp$|/tablegen/")
  add_library(sqldistill_${name} STATIC ${sources})
  target_include_directories(sqldistill_${name} PUBLIC "${PROJECT_SOURCE_DIR}/src")
  target_link_libraries(sqldistill_${name} PUBLIC ${ARGN} PRIVATE warnings)
endfunction()

# add_layer_tests(NAME DEPENDENCY...) makes the program NAME_tests from the sources under tests/NAME.
function(add_layer_tests name)
  file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/tests/${name}/*.cpp")
  add_executable(${name}_tests ${sources})
  target_include_directories(${name}_tests PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_compile_definitions(${name}_tests PRIVATE TESTS_DIR="${PROJECT_SOURCE_DIR}/tests")
  # GoogleTest's macros are slow to optimize, and the code under test is in the libraries.
  target_compile_options(${name}_tests PRIVATE -Og)
  target_link_libraries(${name}_tests PRIVATE sqldistill_${name} ${ARGN} GTest::gmock GTest::gtest_main warnings)
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endfunction()
