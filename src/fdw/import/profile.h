/*
 * profile.h
 *	  The classes of a graph, and what the properties of their instances look like.
 */
#ifndef FDW_IMPORT_PROFILE_H
#define FDW_IMPORT_PROFILE_H

#include "nodes/pg_list.h"

#include "fdw/import/value_set.h"

typedef enum Coverage
{
	COVERAGE_EXACT,	  /* every value that could matter was seen */
	COVERAGE_CHECKED, /* a sample, but every property, kind, datatype and language is known */
	COVERAGE_SAMPLED
} Coverage;

typedef struct PropertyProfile
{
	const char *iri; /* interned; the hash key */
	ValueSet all;
	ValueSet chosen;   /* those in the language that the user asked for */
	ValueSet untagged; /* the literals with no language */
} PropertyProfile;

typedef struct ClassProfile
{
	const char *iri; /* interned; the hash key */
	int64 instances;
	Coverage coverage;
	List *properties; /* of PropertyProfile */
	struct HTAB *properties_by_iri;
	const char *name; /* of its table */
} ClassProfile;

/* Lives in the memory context that was current when it was made. */
typedef struct Profile Profile;

/* "language" is in lower case, or NULL. */
extern Profile *profile_create(const char *language);

/* One copy of each string, so that pointers can be compared. */
extern const char *profile_intern(Profile *profile, Str text);

/* These take interned IRIs, and create what they do not find. */
extern ClassProfile *profile_class(Profile *profile, const char *iri);
extern PropertyProfile *profile_property(Profile *profile, ClassProfile *class, const char *iri);

extern List *profile_classes(const Profile *profile);

/*
 * One instance: its values, each once and grouped by predicate; then the ClassProfiles for which
 * it counts.  Adding a value may leave garbage in the current memory context.
 */
extern void profile_add_value(Profile *profile, const char *predicate, const Term *value);
extern void profile_end_instance(Profile *profile, List *classes);

/*
 * Some instance has this value.  Unless "longest" is 0, it also stands for unseen values of its
 * datatype, of up to that many characters.
 */
extern void profile_add_example(Profile *profile, PropertyProfile *property, const Term *value,
								int longest);

/* The one of a property's partial sets that holds literals in a language ("" for none), or NULL. */
extern ValueSet *profile_language_set(const Profile *profile, PropertyProfile *property,
									  const char *language);

#endif
