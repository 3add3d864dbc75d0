#include "gains_text.h"

#include "number.h"

#include <string.h>

typedef struct {
    const char *comment, *comment_end, *preamble;
    const char *open; /* A format, given the name, the rows and the columns. */
    const char *row_open, *between_cells, *row_close, *between_rows, *close;
} syntax_t;

static const syntax_t syntaxes[] = {
    [CT_NOTATION_TABLE] = {"", "", "", "\n%s =\n", "", " ", "", "\n", "\n"},
    [CT_NOTATION_MATLAB] = {"% ", "", "", "%s = [", "", ", ", "", ";\n     ", "];\n"},
    [CT_NOTATION_NUMPY] = {"# ", "", "import numpy as np\n", "%s = np.array([", "[", ", ", "]",
                           ",\n              ", "], dtype=float)\n"},
    [CT_NOTATION_C] = {"/* ", " */", "", "static const double %s[%d][%d] = {\n    ", "{", ", ", "}",
                       ",\n    ", ",\n};\n"},
};

static void print_number(FILE *file, double value, ct_notation_t notation)
{
    char text[CT_NUMBER_SIZE];
    size_t length = ct_number_format(text, value);
    if (notation == CT_NOTATION_TABLE)
        fprintf(file, "%15.8g", value);
    else /* A long run of digits would overflow as an integer constant. */
        fprintf(file, "%s%s", text, length > 9 && !strpbrk(text, ".e") ? ".0" : "");
}

static void print_matrix(FILE *file, const char *name, ct_mat_t A, ct_notation_t notation)
{
    if (!A.data)
        return;
    const syntax_t *syntax = &syntaxes[notation];
    fprintf(file, syntax->open, name, A.rows, A.cols);
    for (int i = 0; i < A.rows; i++) {
        fprintf(file, "%s%s", i > 0 ? syntax->between_rows : "", syntax->row_open);
        for (int j = 0; j < A.cols; j++) {
            fputs(j > 0 ? syntax->between_cells : "", file);
            print_number(file, CT_AT(A, i, j), notation);
        }
        fputs(syntax->row_close, file);
    }
    fputs(syntax->close, file);
}

void ct_gains_print(FILE *file, const ct_gains_t *gains, bool with_offset, ct_notation_t notation)
{
    const syntax_t *syntax = &syntaxes[notation];
    bool tracks = gains->T.data != NULL;
    fprintf(file, "%su = -K x%s%s, with K signed as dlqr's is. The least cost from x is x'Px.%s\n",
            syntax->comment, tracks ? " + T v" : "", tracks && with_offset ? " + u0" : "",
            syntax->comment_end);
    if (tracks)
        fprintf(file,
                "%sv is the leader's state; X E = A X + B U, C X + S U + F = 0, T = U + K X.%s\n",
                syntax->comment, syntax->comment_end);
    fputs(syntax->preamble, file);
    print_matrix(file, "K", gains->K, notation);
    print_matrix(file, "P", gains->P, notation);
    print_matrix(file, "T", gains->T, notation);
    print_matrix(file, "X", gains->X, notation);
    print_matrix(file, "U", gains->U, notation);
    if (with_offset)
        print_matrix(file, "u0", gains->u0, notation);
}
