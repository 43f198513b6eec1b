/* Every loop, for the vector width and the names that the including file has set. */

/* Each may use those above it. */
#include "vectors.h"
#include "tiles.h"
#include "cells.h"
#include "search.h"
#include "neighbours.h"
#include "edges.h"
#include "measure.h"
#include "wide_measure.h"
