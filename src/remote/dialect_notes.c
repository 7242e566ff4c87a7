/*
 * dialect_notes.c
 *	  The dialects that endpoints have shown, shared by all connections until the server restarts.
 *
 * Like pg_prewarm's state, the table is small enough for the shared memory that PostgreSQL keeps
 * spare, so the library need not be preloaded.
 */
#include "postgres.h"

#include "storage/lwlock.h"
#include "storage/shmem.h"
#include "storage/spin.h"

#include "remote/dialect_notes.h"

#define NOTE_COUNT 256

typedef struct DialectNote
{
	uint64 key;
	char name[24]; /* empty for none */
} DialectNote;

typedef struct DialectNotes
{
	slock_t mutex;
	DialectNote notes[NOTE_COUNT];
} DialectNotes;

static DialectNotes *
attach_notes(void)
{
	static DialectNotes *shared = NULL;
	bool found;

	if (shared != NULL)
		return shared;
	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	shared = ShmemInitStruct("sparql_fdw dialects", sizeof(DialectNotes), &found);
	if (!found)
	{
		memset(shared, 0, sizeof(DialectNotes));
		SpinLockInit(&shared->mutex);
	}
	LWLockRelease(AddinShmemInitLock);
	return shared;
}

const Dialect *
dialect_notes_find(uint64 key)
{
	DialectNotes *shared = attach_notes();
	DialectNote note;

	SpinLockAcquire(&shared->mutex);
	note = shared->notes[key % NOTE_COUNT];
	SpinLockRelease(&shared->mutex);
	return note.key == key ? dialect_find(note.name) : NULL;
}

void
dialect_notes_put(uint64 key, const Dialect *dialect)
{
	DialectNotes *shared = attach_notes();
	DialectNote note = {key};

	if (dialect != NULL)
		strlcpy(note.name, dialect->name, sizeof(note.name));
	SpinLockAcquire(&shared->mutex);
	shared->notes[key % NOTE_COUNT] = note;
	SpinLockRelease(&shared->mutex);
}
