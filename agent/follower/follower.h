/* A follower's role. It joins an observer, a controller and a plant: the observer's estimates and
 * the plant's state go to the controller, and the controller's input goes to the plant. One whose
 * controller or plant has failed still observes, so that its listeners can carry on. */
#ifndef CT_FOLLOWER_H
#define CT_FOLLOWER_H

#include "role.h"

extern const ct_role_kind_t ct_follower_kind;

#endif
