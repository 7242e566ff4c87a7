/*
 * import.c
 *	  IMPORT FOREIGN SCHEMA: reads the statement, and chooses the classes and tables.
 */
#include "postgres.h"

#include "commands/defrem.h"
#include "foreign/fdwapi.h"
#include "foreign/foreign.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "fdw/import.h"
#include "fdw/import/layout.h"
#include "fdw/import/naming.h"
#include "fdw/options.h"
#include "store/access.h"
#include "syntax/prefixes.h"
#include "term/iri.h"

#define DEFAULT_SAMPLE_SIZE 1000

/* Without max_tables.  Each table holds a lock until commit, and a remote class costs queries. */
#define DEFAULT_MAX_TABLES 4000
#define DEFAULT_MAX_REMOTE_CLASSES 500

typedef struct Import
{
	ImportForeignSchemaStmt *statement;
	ImportSource source;
	int min_instances;
	int max_classes;
	int max_tables;
} Import;

/* As in a table's option, or as a bare IRI as in a function's argument. */
static Term
read_graph_option(DefElem *option)
{
	Str text = str_from_cstring(defGetString(option));
	const char *colon = strchr(text.data, ':');
	Str namespace;

	if (iri_is_valid(text) &&
		(colon[1] == '/' ||
		 !prefixes_lookup(str_make(text.data, (int) (colon - text.data)), &namespace)))
		return term_iri(text);
	return option_iri(option, prefixes_lookup);
}

static Term
read_schema_name(const char *name)
{
	Str iri = str_from_cstring(name);

	if (strcmp(name, "default") == 0)
		return (Term){TERM_UNBOUND};
	if (iri.len > 2 && name[0] == '<' && name[iri.len - 1] == '>')
		iri = str_make(name + 1, iri.len - 2);
	if (!iri_is_valid(iri))
		ereport(ERROR, errcode(ERRCODE_FDW_SCHEMA_NOT_FOUND),
				errmsg("schema \"%s\" names no graph", name),
				errhint("Import \"default\", with the option \"graph\" for a named graph."));
	if (strlen(name) == NAMEDATALEN - 1)
		ereport(ERROR, errcode(ERRCODE_NAME_TOO_LONG),
				errmsg("graph IRI \"%s\" may have been truncated", name),
				errhint("Import \"default\", with the IRI in the option \"graph\"."));
	return term_iri(iri);
}

static void
read_options(Import *import)
{
	List *options = import->statement->options;
	ImportSource *source = &import->source;
	DefElem *option;
	ListCell *cell;

	foreach(cell, options)
		option_check_name(lfirst_node(DefElem, cell), list_make5("graph", "language", "sample_size",
																 "min_instances", "max_tables"));

	option = option_find(options, "graph");
	source->graph = option != NULL ? read_graph_option(option) :
									 read_schema_name(import->statement->remote_schema);
	option = option_find(options, "language");
	if (option != NULL && defGetString(option)[0] != '\0')
		source->language = option_language_tag(option);
	option = option_find(options, "sample_size");
	source->sample_size = option != NULL ? option_integer(option, 1) : DEFAULT_SAMPLE_SIZE;
	option = option_find(options, "min_instances");
	import->min_instances = option != NULL ? option_integer(option, 0) : 0;
	option = option_find(options, "max_tables");
	import->max_tables = option != NULL ? option_integer(option, 1) : DEFAULT_MAX_TABLES;
	import->max_classes =
		option == NULL && source->server != NULL ? DEFAULT_MAX_REMOTE_CLASSES : import->max_tables;
}

static int
compare_largest_first(const ListCell *a, const ListCell *b)
{
	const ClassProfile *first = lfirst(a);
	const ClassProfile *second = lfirst(b);

	if (first->instances != second->instances)
		return first->instances > second->instances ? -1 : 1;
	return strcmp(first->iri, second->iri);
}

/* Every class gets its name, so that choosing some of them renames none. */
static List *
name_classes(Profile *profile, NameSpace *names)
{
	List *classes = NIL;
	List *requests = NIL;
	ListCell *cell;

	foreach(cell, profile_classes(profile))
	{
		ClassProfile *class = lfirst(cell);

		if (!iri_is_valid(str_from_cstring(class->iri)))
		{
			ereport(NOTICE, errmsg("class \"%s\" was left out, since it is not an absolute IRI",
								   class->iri));
			continue;
		}
		classes = lappend(classes, class);
		requests = lappend(requests, naming_request(NULL, class->iri, NULL, &class->name));
	}
	naming_assign(names, requests);
	list_sort(classes, compare_largest_first);
	return classes;
}

/* The names in LIMIT TO that are no class's, and so may be side tables'. */
static List *
other_listed_names(const ImportForeignSchemaStmt *statement, List *classes)
{
	List *names = NIL;
	ListCell *cell;
	ListCell *class;

	foreach(cell, statement->table_list)
	{
		char *name = lfirst_node(RangeVar, cell)->relname;
		bool is_class = false;

		foreach(class, classes)
			is_class |= strcmp(((ClassProfile *) lfirst(class))->name, name) == 0;
		if (!is_class)
			names = lappend(names, name);
	}
	return names;
}

/*
 * Could the class have a side table of that name, or one that makes another yield to it?  Then the
 * name has all the words of the class's, unless it was cut short.
 */
static bool
bears_on_name(const ClassProfile *class, const char *name)
{
	bool may_be_cut = strlen(name) >= NAMEDATALEN - MAX_MULTIBYTE_CHAR_LEN;

	if (strncmp(name, class->name, Min(strcspn(class->name, "_"), NAMEDATALEN / 2)) != 0)
		return false;
	for (const char *word = class->name; !may_be_cut && *word != '\0';)
	{
		size_t length = strcspn(word, "_");

		if (strstr(name, pnstrdup(word, length)) == NULL)
			return false;
		word += length + (word[length] == '_');
	}
	return true;
}

static bool
may_have_side_table(const ClassProfile *class, List *names)
{
	ListCell *cell;

	foreach(cell, names)
		if (bears_on_name(class, lfirst(cell)))
			return true;
	return false;
}

static void
report_left_out(const char *reason, List *names)
{
	StringInfoData list;
	ListCell *cell;

	if (names == NIL)
		return;
	initStringInfo(&list);
	foreach(cell, list_truncate(list_copy(names), MAX_NAMES_IN_NOTICE))
		appendStringInfo(&list, "%s%s", list.len > 0 ? ", " : "", (char *) lfirst(cell));
	ereport(NOTICE,
			errmsg_plural("%d table was left out %s", "%d tables were left out %s",
						  list_length(names), list_length(names), reason),
			errdetail("Left out: %s%s.", list.data,
					  list_length(names) > MAX_NAMES_IN_NOTICE ? ", and others" : ""));
}

static List *
choose_classes(const Import *import, List *classes, List **surplus)
{
	ImportForeignSchemaStmt *statement = import->statement;
	bool is_limited = statement->list_type == FDW_IMPORT_SCHEMA_LIMIT_TO;
	List *side_names = is_limited ? other_listed_names(statement, classes) : NIL;
	List *chosen = NIL;
	List *small = NIL;
	int wanted = 0;
	ListCell *cell;

	foreach(cell, classes)
	{
		ClassProfile *class = lfirst(cell);
		bool is_wanted = IsImportableForeignTable(class->name, statement);

		if (is_limited && !is_wanted && !may_have_side_table(class, side_names))
			continue;
		if (class->instances < import->min_instances)
			small = is_wanted ? lappend(small, unconstify(char *, class->name)) : small;
		else if (is_wanted && ++wanted > import->max_classes)
			*surplus = lappend(*surplus, unconstify(char *, class->name));
		else
			chosen = lappend(chosen, class);
	}
	report_left_out("by option \"min_instances\"", small);
	return chosen;
}

static List *
choose_tables(const Import *import, List *tables, List **surplus)
{
	List *chosen = NIL;
	ListCell *cell;

	foreach(cell, tables)
	{
		TableLayout *table = lfirst(cell);

		if (!IsImportableForeignTable(table->name, import->statement))
			continue;
		if (list_length(chosen) < import->max_tables)
			chosen = lappend(chosen, table);
		else
			*surplus = lappend(*surplus, unconstify(char *, table->name));
	}
	return chosen;
}

List *
import_foreign_schema(ImportForeignSchemaStmt *statement, Oid server)
{
	Import import = {statement, {GetForeignServer(server)->servername}};
	ImportSource *source = &import.source;
	NameSpace *names = naming_create();
	List *surplus = NIL;
	List *classes;
	List *tables;

	if (remote_server_has_endpoint(server))
		source->server = remote_server_open(server, GetUserId(), NIL);
	else
		store_check_access(GetUserId(), ACL_SELECT);
	read_options(&import);

	source->profile = profile_create(source->language);
	if (source->server != NULL)
		sample_list_classes(source);
	else
		local_profile(source);
	classes = name_classes(source->profile, names);
	if (classes == NIL)
		ereport(NOTICE, errmsg("the graph has no classes, so no table was imported"),
				source->graph.kind == TERM_UNBOUND ?
					errhint("For a named graph, use the option \"graph\".") :
					0);

	classes = choose_classes(&import, classes, &surplus);
	if (source->server != NULL && classes != NIL)
		sample_profile(source, classes);
	tables = choose_tables(&import, layout_tables(source, classes, names), &surplus);
	report_left_out("by option \"max_tables\"", surplus);

	create_tables(source, statement->local_schema, tables);
	return NIL;
}
