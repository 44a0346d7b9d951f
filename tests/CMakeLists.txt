find_package(GTest REQUIRED)
include(GoogleTest)

add_layer_tests(text)
add_layer_tests(tree)

add_subdirectory(support)
add_layer_tests(match test_support)
add_layer_tests(edit test_support)
