# Embeds the style sheet and the script of the HTML report in sqldistill_report, as generated/html_assets.h.

# A Content-Security-Policy names a script by its hash in Base64, and CMake only has hexadecimal.
function(sha256_in_base64 result text)
  set(alphabet ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/)
  string(SHA256 hex "${text}")
  set(encoded "")
  foreach(at RANGE 0 63 3)
    string(SUBSTRING "${hex}00" ${at} 3 twelve_bits)
    foreach(shift 6 0)
      math(EXPR digit "(0x${twelve_bits} >> ${shift}) & 63")
      string(SUBSTRING ${alphabet} ${digit} 1 character)
      string(APPEND encoded ${character})
    endforeach()
  endforeach()
  string(SUBSTRING ${encoded} 0 43 encoded)
  set(${result} "${encoded}=" PARENT_SCOPE)
endfunction()

function(embed_html_assets)
  set(page "${PROJECT_SOURCE_DIR}/src/report/html_page")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${page}.css" "${page}.js")
  file(READ "${page}.css" style)
  file(READ "${page}.js" script)
  sha256_in_base64(script_hash "${script}")
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/html/generated/html_assets.h" @ONLY CONTENT [[
#pragma once
#include <string_view>
namespace sqldistill::report {
inline constexpr std::string_view html_style = R"asset(@style@)asset";
inline constexpr std::string_view html_script = R"asset(@script@)asset";
inline constexpr std::string_view html_script_hash = "sha256-@script_hash@";
}
]])
  target_include_directories(sqldistill_report PRIVATE "${PROJECT_BINARY_DIR}/html")
endfunction()

embed_html_assets()
