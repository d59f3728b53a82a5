#include "table.h"

#define STRUCTURE(symbol) extern const structure symbol;
#include "table.def"
#undef STRUCTURE

const structure *const builtin_structures[] = {
#define STRUCTURE(symbol) &(symbol),
#include "table.def"
    NULL,
};
