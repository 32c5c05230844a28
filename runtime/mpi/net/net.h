/* The messaging library, whole. `interface.h` describes it. */
#ifndef NESSIE_NET_NET_H
#define NESSIE_NET_NET_H

#include "start.h"

#endif
