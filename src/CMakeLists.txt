# Data flows down this list once: a layer includes only layers above it.

find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

add_layer(text)

add_layer(tree sqldistill_text)
target_include_directories(sqldistill_tree SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})

add_layer(match sqldistill_tree)

add_layer(edit sqldistill_match)
