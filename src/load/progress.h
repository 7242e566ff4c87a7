/*
 * progress.h
 *	  Reports a running load to other connections, for the view rdf.progress.
 */
#ifndef LOAD_PROGRESS_H
#define LOAD_PROGRESS_H

typedef enum LoadPhase
{
	LOAD_WAITING = 1,
	LOAD_READING,
	LOAD_WRITING
} LoadPhase;

typedef struct LoadCounts
{
	int64 bytes;
	int64 quads;
	int64 skipped_lines;
} LoadCounts;

/* False if the backend is already reporting something else; then call none of the others. */
extern bool load_progress_start(const char *source_name, int64 bytes_total);
extern void load_progress_update(LoadPhase phase, LoadCounts counts);

/* An error also ends the report. */
extern void load_progress_end(void);

#endif
