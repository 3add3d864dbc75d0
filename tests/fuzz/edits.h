/* Edits to a JSON document, one to a line: `PATH VALUE`, as in `resume.x.0 1e308`. Nearly every
 * changed byte in JSON text only breaks its syntax, which is jansson's business. Edits to a real
 * document reach the code that reads it, and never go out of date. */
#ifndef CT_FUZZ_EDITS_H
#define CT_FUZZ_EDITS_H

#include <jansson.h>

/* A number in the path counts members, and wraps round. Without a value, the member is removed.
 * A line that makes no sense is passed over. Overwrites `lines`. */
void edits_apply(json_t *document, char *lines);

#endif
