# Run by the build: turns the HTML file `page` into the C file `output`, which defines it as the
# string `symbol`, with its included parts, style sheets and scripts in place of their links.

get_filename_component(folder "${page}" DIRECTORY)
file(READ "${page}" text)

function(inline pattern before after)
  while(text MATCHES "${pattern}")
    set(link "${CMAKE_MATCH_0}")
    file(READ "${folder}/${CMAKE_MATCH_1}" content)
    string(REPLACE "${link}" "${before}${content}${after}" text "${text}")
  endwhile()
  set(text "${text}" PARENT_SCOPE)
endfunction()
inline("<!--#include file=\"([a-z_]+\\.html)\"-->\n" "" "")
inline("<link rel=\"stylesheet\" href=\"([a-z_]+\\.css)\">" "<style>\n" "</style>")
inline("<script src=\"([a-z_]+\\.js)\"></script>" "<script>\n" "</script>")

string(HEX "${text}" hex)
string(REGEX REPLACE "(................................)" "\\1\n" hex "${hex}")
string(REGEX REPLACE "([0-9a-f][0-9a-f])" "0x\\1," bytes "${hex}")
file(WRITE "${output}" "const unsigned char ${symbol}[] = {\n${bytes}0};\n")
