find_package(GTest REQUIRED)
include(GoogleTest)

add_layer_tests(text)
add_layer_tests(tree)
