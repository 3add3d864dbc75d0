/* How `cotrack tell` finds the fleet of a `cotrack run`. While the run lasts, its results
 * folder holds two hidden files that only the owner can read: an outline of the scenario with the
 * nodes' ports, and under CURVE the operator's key. */
#ifndef CT_CONTACT_H
#define CT_CONTACT_H

#include "placement.h"

#define CT_CONTACT_OUTLINE ".fleet.yaml" /* Its title is the full path of the run's scenario. */
#define CT_CONTACT_KEY ".operator.key"

/* Returns a lock, or -1 if they cannot be written, which is no reason to stop the run. */
int ct_contact_publish(const ct_placement_t *placement, const char *folder);
void ct_contact_withdraw(const char *folder, int lock);
/* False too for files that a run left when it was killed. */
bool ct_contact_is_live(const char *folder);

#endif
