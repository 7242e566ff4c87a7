/*
 * phases.h
 *	  The phases of a round of upkeep.
 *
 * Each call does a bounded part of its phase, from the state's upkeep_position, which starts as
 * KEY_MIN, and returns true when the phase is complete.  Users may write between calls.
 */
#ifndef STORE_PHASES_H
#define STORE_PHASES_H

#include "utils/relcache.h"

#include "store/tree.h"

/* sweep.c */
extern bool sweep_terms(StoreEdit *edit);
extern bool sweep_hashes(StoreEdit *edit);

/* recount.c */
extern bool recount_predicates(StoreEdit *edit);
extern bool recount_subjects(StoreEdit *edit);
extern bool recount_objects(StoreEdit *edit);

/* compact.c */
extern bool compact_table(StoreEdit *edit);
extern bool compact_should_shrink(Relation table, const StoreState *state);
extern bool compact_end_has_rows(Relation table, Snapshot snapshot);
extern bool compact_is_due(const Rows *rows, const StoreState *state);

#endif
