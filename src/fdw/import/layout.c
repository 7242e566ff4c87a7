/*
 * layout.c
 *	  Chooses the tables and columns that show a profiled class.
 */
#include "postgres.h"

#include "fdw/import/layout.h"
#include "fdw/import/naming.h"
#include "term/iri.h"

/* Short of PostgreSQL's limit, to leave room for joins. */
#define MAX_COLUMNS 1000

typedef struct Layout
{
	const ImportSource *source;
	List *side_tables;
	List *side_table_names; /* of NameRequest */
	List *column_names;		/* likewise, of the current class */
	int translated_properties;
} Layout;

static const char *const reserved_column_names[] = {"iri",	"tableoid", "xmin", "cmin",
													"xmax", "cmax",		"ctid"};

/* Some endpoints compare by one datatype and report another. */
static bool
can_filter_on_datatype(const ImportSource *source, const char *datatype)
{
	Datatype known = datatype_from_iri(str_from_cstring(datatype));

	if (!iri_is_valid(str_from_cstring(datatype)))
		return false;
	return source->server == NULL || known == DT_OTHER || known == DT_STRING ||
		   !remote_server_has_quirk(source->server, QUIRK_CHANGES_NUMERIC_TYPES);
}

/* These filters make joins and comparisons fast, but only a known truth may become one. */
static void
set_filter(const Layout *layout, ColumnLayout *column, const ValueSet *values)
{
	if (values->kinds == 1U << TERM_IRI)
		column->kind = "iri";
	else if (values->language != NULL && language_tag_is_valid(str_from_cstring(values->language)))
		column->language = values->language;
	else if (values->datatype != NULL && can_filter_on_datatype(layout->source, values->datatype))
		column->datatype = values->datatype;
	else if (values->kinds == 1U << TERM_LITERAL)
		column->kind = "literal";
}

/* "language" picks the values out of those of the property; NULL if they are all of them. */
static void
add_column(Layout *layout, TableLayout *table, const PropertyProfile *property,
		   const ValueSet *values, const char *language)
{
	const ClassProfile *class = table->class;
	const char *suffix = language != NULL && language[0] == '\0' ? "untagged" : NULL;
	ColumnLayout *column = palloc0(sizeof(ColumnLayout));

	column->predicate = property->iri;
	column->type = value_set_type(values);
	column->value_count = values->count;
	column->language = language;
	if (language == NULL && class->coverage != COVERAGE_SAMPLED)
		set_filter(layout, column, values);

	if (values->several_per_instance)
	{
		TableLayout *side = palloc(sizeof(TableLayout));

		column->name = "value";
		*side = (TableLayout){NULL, class, true, list_make1(column)};
		layout->side_tables = lappend(layout->side_tables, side);
		layout->side_table_names =
			lappend(layout->side_table_names,
					naming_request(class->name, property->iri, suffix, &side->name));
	}
	else
	{
		/* The local store needs no promise: a scan looks at the data. */
		column->single_valued =
			layout->source->server != NULL && class->coverage != COVERAGE_SAMPLED;
		table->columns = lappend(table->columns, column);
		layout->column_names = lappend(layout->column_names,
									   naming_request(NULL, property->iri, suffix, &column->name));
	}
}

/*
 * The user's language is for choosing among translations.  A property that has none is shown
 * whole, and so are the values without a language, in a column of their own.
 */
static void
add_property(Layout *layout, TableLayout *table, const PropertyProfile *property)
{
	int64 other_languages = property->all.count - property->chosen.count - property->untagged.count;
	bool has_choice = property->chosen.count > 0 && property->all.kinds == 1U << TERM_LITERAL &&
					  (other_languages > 0 || property->untagged.count == 0 ||
					   property->all.several_per_instance);

	if (!has_choice)
	{
		add_column(layout, table, property, &property->all, NULL);
		return;
	}
	add_column(layout, table, property, &property->chosen, layout->source->language);
	if (property->untagged.count > 0)
		add_column(layout, table, property, &property->untagged, "");
	layout->translated_properties += other_languages > 0;
}

static int
compare_names(const ListCell *a, const ListCell *b)
{
	return strcmp(((ColumnLayout *) lfirst(a))->name, ((ColumnLayout *) lfirst(b))->name);
}

static int
compare_use(const ListCell *a, const ListCell *b)
{
	int64 first = ((ColumnLayout *) lfirst(a))->value_count;
	int64 second = ((ColumnLayout *) lfirst(b))->value_count;

	return first != second ? (first > second ? -1 : 1) : compare_names(a, b);
}

static TableLayout *
layout_class(Layout *layout, const ClassProfile *class)
{
	TableLayout *table = palloc(sizeof(TableLayout));
	NameSpace *names = naming_create();
	ListCell *cell;

	*table = (TableLayout){class->name, class, false, NIL};
	layout->column_names = NIL;
	foreach(cell, class->properties)
	{
		const PropertyProfile *property = lfirst(cell);

		if (!iri_is_valid(str_from_cstring(property->iri)))
			ereport(NOTICE, errmsg("property \"%s\" was left out, since it is not an absolute IRI",
								   property->iri));
		else if (property->all.count > 0 &&
				 (strcmp(property->iri, RDF_NS "type") != 0 || property->all.several_per_instance))
			add_property(layout, table, property);
	}

	for (int i = 0; i < lengthof(reserved_column_names); i++)
		naming_reserve(names, reserved_column_names[i]);
	naming_assign(names, layout->column_names);
	if (list_length(table->columns) > MAX_COLUMNS)
	{
		ereport(NOTICE, errmsg("the %d rarest properties of table \"%s\" were left out",
							   list_length(table->columns) - MAX_COLUMNS, table->name));
		list_sort(table->columns, compare_use);
		table->columns = list_truncate(table->columns, MAX_COLUMNS);
	}
	list_sort(table->columns, compare_names);
	return table;
}

List *
layout_tables(const ImportSource *source, List *classes, NameSpace *table_names)
{
	Layout layout = {source};
	List *tables = NIL;
	ListCell *cell;

	foreach(cell, classes)
		tables = lappend(tables, layout_class(&layout, lfirst(cell)));
	naming_assign(table_names, layout.side_table_names);

	if (layout.translated_properties > 0)
		ereport(NOTICE, errmsg_plural("values in languages other than \"%s\" were left out of %d "
									  "column",
									  "values in languages other than \"%s\" were left out of %d "
									  "columns",
									  layout.translated_properties, source->language,
									  layout.translated_properties));
	return list_concat(tables, layout.side_tables);
}
