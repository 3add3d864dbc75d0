# Turns a --help text into a man page. The text is made of paragraphs: the usage, the summary, a
# list under "Options:" or "Commands:", and any details.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    gsub(/`/, "\\(ga", text)
    return text ~ /^\./ ? "\\&" text : text
}

# "  --out DIR   folder for the results"
function item(line,    term, word_end) {
    sub(/^ +/, "", line)
    match(line, /  +/)
    term = escaped(substr(line, 1, RSTART - 1))
    word_end = index(term " ", " ")
    return ".TP\n\\fB" substr(term, 1, word_end - 1) "\\fI" substr(term, word_end) "\\fR\n" \
        escaped(substr(line, RSTART + RLENGTH)) "\n"
}

/^$/ { paragraph++; fresh = 1; next }
paragraph == 0 { sub(/^Usage: /, ""); usage = usage escaped($0) "\n"; next }
paragraph == 1 { summary = summary (summary ? " " : "") escaped($0); next }
/^(Options|Commands):$/ { list = ".SH " toupper(substr($0, 1, length($0) - 1)) "\n"; next }
paragraph == 2 { list = list item($0); next }
{ details = details (fresh ? ".PP\n" : "") escaped($0) "\n"; fresh = 0 }

END {
    sub(/\.$/, "", summary)
    printf ".TH %s 1 \"\" \"%s\" \"User Commands\"\n.nh\n.ad l\n", toupper(page), version
    printf ".SH NAME\n%s \\- %s\n.SH SYNOPSIS\n%s", page, summary, usage
    printf ".SH DESCRIPTION\n%s.\n%s%s", summary, details, list
    print ".SH EXIT STATUS"
    print "0 when done, 1 if the run failed, 2 for bad usage or input, and 128 + N after signal N."
    print ".SH FILES"
    print ".TP\n.I PREFIX/share/doc/cotrack\nThe manual. scenario.md describes a scenario file."
    print ".TP\n.I PREFIX/share/cotrack/examples\nScenarios to start from."
    print ".SH SEE ALSO"
    count = split(see_also, others, " ")
    for (i = 1; i <= count; i++)
        printf ".BR %s (1)%s\n", escaped(others[i]), i < count ? "," : ""
}
