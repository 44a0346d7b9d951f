# What is installed, and the packages that hold it.

include(GNUInstallDirs)
find_program(AWK awk REQUIRED)

# generate_from_help(OUTPUT WRITER) runs the awk program WRITER on what read_help.awk finds in the program's help.
function(generate_from_help output writer)
  set(reader "${CMAKE_CURRENT_SOURCE_DIR}/read_help.awk")
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -E env "PROGRAM=$<TARGET_FILE:sqldistill>"
            ${AWK} -f ${reader} -f "${CMAKE_CURRENT_SOURCE_DIR}/${writer}" > ${output}
    DEPENDS sqldistill ${reader} ${writer}
    VERBATIM)
endfunction()

generate_from_help(sqldistill.1 man.awk)
generate_from_help(sqldistill.bash bash.awk)
generate_from_help(_sqldistill zsh.awk)
generate_from_help(sqldistill.fish fish.awk)
include(Notices.cmake)
add_custom_target(installed_files ALL DEPENDS sqldistill.1 sqldistill.bash _sqldistill sqldistill.fish copyright)

set(built "${CMAKE_CURRENT_BINARY_DIR}")
install(TARGETS sqldistill)
install(FILES "${built}/sqldistill.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${built}/sqldistill.bash" DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions"
        RENAME sqldistill)
install(FILES "${built}/_sqldistill" DESTINATION "${CMAKE_INSTALL_DATADIR}/zsh/site-functions")
install(FILES "${built}/sqldistill.fish" DESTINATION "${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d")
install(FILES "${built}/copyright" "${PROJECT_SOURCE_DIR}/LICENSE" "${PROJECT_SOURCE_DIR}/README.md" TYPE DOC)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/docs" "${PROJECT_SOURCE_DIR}/examples" TYPE DOC)

include(Packages.cmake)
