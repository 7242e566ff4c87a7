/*
 * profile.c
 *	  Adds up instances into the profiles of their classes.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "utils/hsearch.h"

#include "fdw/import/profile.h"

struct Profile
{
	MemoryContext context;
	const char *language;
	ValueJudge *judge;
	HTAB *strings;
	HTAB *classes_by_iri;
	List *classes;

	/* the instance being read */
	PropertyProfile *values;
	int value_count;
	int value_capacity;
};

static uint32
hash_str(const void *key, Size size)
{
	const Str *text = key;

	return hash_bytes((const unsigned char *) text->data, text->len);
}

static int
match_strs(const void *a, const void *b, Size size)
{
	return !str_equal(*(const Str *) a, *(const Str *) b);
}

static HTAB *
create_table_by_iri(Profile *profile, Size entry_size)
{
	HASHCTL control = {
		.keysize = sizeof(const char *), .entrysize = entry_size, .hcxt = profile->context};

	return hash_create("sparql_fdw profile", 16, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
}

Profile *
profile_create(const char *language)
{
	Profile *profile = palloc0(sizeof(Profile));
	HASHCTL control = {.keysize = sizeof(Str),
					   .entrysize = sizeof(Str),
					   .hash = hash_str,
					   .match = match_strs,
					   .hcxt = CurrentMemoryContext};

	profile->context = CurrentMemoryContext;
	profile->language = language;
	profile->judge = value_judge_create();
	profile->strings = hash_create("sparql_fdw profile strings", 256, &control,
								   HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
	profile->classes_by_iri = create_table_by_iri(profile, sizeof(ClassProfile));
	profile->value_capacity = 32;
	profile->values = palloc(sizeof(PropertyProfile) * profile->value_capacity);
	return profile;
}

const char *
profile_intern(Profile *profile, Str text)
{
	bool found;
	Str *entry = hash_search(profile->strings, &text, HASH_ENTER, &found);

	if (!found)
	{
		MemoryContext caller = MemoryContextSwitchTo(profile->context);

		entry->data = str_to_cstring(text);
		MemoryContextSwitchTo(caller);
	}
	return entry->data;
}

static void
append_in_profile(Profile *profile, List **list, void *item)
{
	MemoryContext caller = MemoryContextSwitchTo(profile->context);

	*list = lappend(*list, item);
	MemoryContextSwitchTo(caller);
}

ClassProfile *
profile_class(Profile *profile, const char *iri)
{
	bool found;
	ClassProfile *class = hash_search(profile->classes_by_iri, &iri, HASH_ENTER, &found);

	if (!found)
	{
		*class = (ClassProfile){.iri = iri};
		append_in_profile(profile, &profile->classes, class);
	}
	return class;
}

PropertyProfile *
profile_property(Profile *profile, ClassProfile *class, const char *iri)
{
	PropertyProfile *property;
	bool found;

	if (class->properties_by_iri == NULL)
		class->properties_by_iri = create_table_by_iri(profile, sizeof(PropertyProfile));
	property = hash_search(class->properties_by_iri, &iri, HASH_ENTER, &found);
	if (!found)
	{
		*property = (PropertyProfile){.iri = iri};
		append_in_profile(profile, &class->properties, property);
	}
	return property;
}

List *
profile_classes(const Profile *profile)
{
	return profile->classes;
}

ValueSet *
profile_language_set(const Profile *profile, PropertyProfile *property, const char *language)
{
	if (language[0] == '\0')
		return &property->untagged;
	if (profile->language != NULL && strcmp(language, profile->language) == 0)
		return &property->chosen;
	return NULL;
}

static ValueSet *
partial_set(const Profile *profile, PropertyProfile *property, const ValueSet *value)
{
	if (value->kinds != 1U << TERM_LITERAL)
		return NULL;
	return profile_language_set(profile, property, value->language != NULL ? value->language : "");
}

static ValueSet
set_of_term(Profile *profile, const Term *term)
{
	const char *datatype = NULL;
	const char *language = NULL;

	if (term->datatype == DT_LANG_STRING)
		language = profile_intern(profile, term->tag);
	else if (term->kind == TERM_LITERAL)
		datatype = profile_intern(profile, term_datatype_iri(term));
	return value_set_of_term(profile->judge, term, datatype, language);
}

static void
add_to_instance(ValueSet *set, const ValueSet *value)
{
	value_set_merge(set, value);
	set->several_per_instance = set->count > 1;
}

void
profile_add_value(Profile *profile, const char *predicate, const Term *value)
{
	ValueSet set = set_of_term(profile, value);
	PropertyProfile *property;
	ValueSet *partial;

	if (profile->value_count == 0 || profile->values[profile->value_count - 1].iri != predicate)
	{
		if (profile->value_count == profile->value_capacity)
		{
			profile->value_capacity *= 2;
			profile->values =
				repalloc(profile->values, sizeof(PropertyProfile) * profile->value_capacity);
		}
		profile->values[profile->value_count++] = (PropertyProfile){.iri = predicate};
	}
	property = &profile->values[profile->value_count - 1];

	add_to_instance(&property->all, &set);
	if ((partial = partial_set(profile, property, &set)) != NULL)
		add_to_instance(partial, &set);
}

void
profile_end_instance(Profile *profile, List *classes)
{
	ListCell *cell;

	foreach(cell, classes)
	{
		for (int i = 0; i < profile->value_count; i++)
		{
			const PropertyProfile *seen = &profile->values[i];
			PropertyProfile *property = profile_property(profile, lfirst(cell), seen->iri);

			value_set_merge(&property->all, &seen->all);
			value_set_merge(&property->chosen, &seen->chosen);
			value_set_merge(&property->untagged, &seen->untagged);
		}
	}
	profile->value_count = 0;
}

void
profile_add_example(Profile *profile, PropertyProfile *property, const Term *value, int longest)
{
	ValueSet set = set_of_term(profile, value);
	ValueSet *partial = partial_set(profile, property, &set);

	if (longest > 0)
		value_set_widen(&set, longest);
	value_set_merge(&property->all, &set);
	if (partial != NULL)
		value_set_merge(partial, &set);
}
