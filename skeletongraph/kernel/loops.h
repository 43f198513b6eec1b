/* Every loop, for the vector width and the names that the including file has set. */

#include "vectors.h"
#include "tiles.h"

#include "cells.h"
#include "edges.h"
#include "measure.h"
#include "neighbours.h"
#include "refine.h"
#include "search.h"
