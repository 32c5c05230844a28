#include "../../c/bench.h"
