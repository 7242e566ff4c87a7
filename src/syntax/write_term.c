/*
 * write_term.c
 *	  The writer's leaves: terms, variables, prefixes and white space.
 */
#include "postgres.h"

#include "syntax/writer.h"
#include "syntax/writing.h"
#include "term/chars.h"
#include "term/iri.h"

/* Indentation stops here, or the text of deep nesting would grow with its square. */
#define MAX_INDENT 40

static void
put_str(StringInfo out, Str text)
{
	appendBinaryStringInfo(out, text.data, text.len);
}

/* Where a local name that needs no escapes starts; iri.len if there is none. */
static int
find_local_name(Str iri)
{
	int start = iri.len;

	while (start > 0 &&
		   (chars_is_letter(iri.data[start - 1]) || chars_is_digit(iri.data[start - 1]) ||
			iri.data[start - 1] == '_' || iri.data[start - 1] == '-'))
		start--;
	return start < iri.len && chars_is_letter(iri.data[start]) ? start : iri.len;
}

static void
put_iri(Writer *writer, Str iri)
{
	StringInfo out = writer->notation.out;
	int split = writer->namespaces != NULL ? find_local_name(iri) : iri.len;
	int number = split < iri.len ? names_find(writer->namespaces, str_make(iri.data, split)) :
								   NAME_NOT_FOUND;

	if (number == NAME_NOT_FOUND)
	{
		appendStringInfoChar(out, '<');
		put_str(out, iri);
		appendStringInfoChar(out, '>');
		return;
	}
	writer->used_prefixes = bms_add_member(writer->used_prefixes, number);
	put_str(out, ((Prefix *) list_nth(writer->prefixes, number))->name);
	appendStringInfoChar(out, ':');
	put_str(out, str_make(iri.data + split, iri.len - split));
}

/*
 * Some endpoints decode \u escapes before they look for tokens, even after an escaped backslash.
 * So a "u" that follows a backslash is itself escaped, which reads the same either way.
 */
static void
put_string(StringInfo out, Str text)
{
	static const char special[] = "\"\\\n\r\t";
	static const char escaped[] = "\"\\nrt";
	int run = 0;

	appendStringInfoChar(out, '"');
	for (int i = 0; i < text.len; i++)
	{
		unsigned char c = text.data[i];
		const char *found;

		if (c >= ' ' && c != '"' && c != '\\' &&
			!((c | 0x20) == 'u' && i > 0 && text.data[i - 1] == '\\'))
			continue;
		put_str(out, str_make(text.data + run, i - run));
		run = i + 1;
		found = c != '\0' ? strchr(special, c) : NULL;
		if (found != NULL)
			appendStringInfo(out, "\\%c", escaped[found - special]);
		else
			appendStringInfo(out, "\\u%04X", c);
	}
	put_str(out, str_make(text.data + run, text.len - run));
	appendStringInfoChar(out, '"');
}

bool
write_accepts_term(const Term *term)
{
	if (term->kind != TERM_LITERAL)
		return term->kind == TERM_IRI && iri_has_valid_characters(term->text);
	if (term->datatype == DT_LANG_STRING)
		return language_tag_is_valid(term->tag);
	return iri_has_valid_characters(term->tag);
}

static void
refuse_term(const Term *term)
{
	if (term->kind == TERM_BLANK)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot refer to blank node %s in SPARQL text", term_to_cstring(term)),
				errdetail("The label of a blank node means something only in the store or the "
						  "response that it came from."));
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("cannot write %s in SPARQL", term_to_cstring(term)),
			errdetail("Its IRI or language tag has characters that are not allowed there."));
}

void
writing_term(Writer *writer, const Term *term)
{
	StringInfo out = writer->notation.out;

	if (!write_accepts_term(term))
		refuse_term(term);
	if (term->kind == TERM_IRI)
		put_iri(writer, term->text);
	else if (notation_is_bare(term))
		put_str(out, term->text);
	else
	{
		put_string(out, term->text);
		if (term->datatype == DT_LANG_STRING)
		{
			appendStringInfoChar(out, '@');
			put_str(out, term->tag);
		}
		else if (term->datatype != DT_STRING)
		{
			appendStringInfoString(out, "^^");
			put_iri(writer, term_datatype_iri(term));
		}
	}
}

void
writing_template_atom(Writer *writer, const Atom *atom)
{
	if (atom_is_variable(atom) || atom->term.kind != TERM_BLANK)
		notation_atom(&writer->notation, atom);
	else if (blank_label_is_valid(atom->term.text))
		term_append_ntriples(writer->notation.out, &atom->term);
	else
		refuse_term(&atom->term);
}

void
writing_variable(Writer *writer, VarId var)
{
	writing_put(writer, writer->usage[var].as_blank ? "_:" : "?");
	writing_put(writer, vars_name(writer->vars, var));
}

static void
notate_term(Notation *notation, const Term *term)
{
	writing_term((Writer *) notation, term);
}

static void
notate_variable(Notation *notation, VarId var)
{
	Writer *writer = (Writer *) notation;

	if (writer->usage[var].aggregate != NULL)
		notation_aggregate(notation, writer->usage[var].aggregate);
	else
		writing_variable(writer, var);
}

static void
notate_exists(Notation *notation, const Pattern *pattern)
{
	writing_group((Writer *) notation, pattern);
}

void
writing_break(Writer *writer)
{
	StringInfo out = writer->notation.out;

	if (out->len == 0)
		return;
	appendStringInfoChar(out, writer->for_people ? '\n' : ' ');
	if (writer->for_people)
		appendStringInfoSpaces(out, 2 * Min(writer->depth, MAX_INDENT));
}

void
writing_open_brace(Writer *writer)
{
	writing_put(writer, "{");
	writer->depth++;
}

void
writing_close_brace(Writer *writer)
{
	writer->depth--;
	writing_break(writer);
	writing_put(writer, "}");
}

/* Only for the web's namespaces: Virtuoso's "bif:" and its like must not be declared. */
static bool
is_usable(const Prefix *prefix)
{
	return str_starts_with(prefix->iri, STR("http")) && iri_is_valid(prefix->iri) &&
		   chars_match_prefix(prefix->name.data, prefix->name.data + prefix->name.len) ==
			   prefix->name.len;
}

void
writing_start(Writer *writer, const VarTable *vars, const List *prefixes)
{
	NameMap *taken_names;
	ListCell *cell;

	*writer = (Writer){
		.notation = {makeStringInfo(), notate_term, notate_variable, notate_exists},
		.vars = vars,
		.usage = vars != NULL ? palloc0(vars_count(vars) * sizeof(VarUsage)) : NULL,
		.prefixes = prefixes,
	};
	if (prefixes == NIL)
		return;

	taken_names = names_create();
	writer->namespaces = names_create();
	foreach(cell, prefixes)
	{
		const Prefix *prefix = lfirst(cell);

		if (!is_usable(prefix) || names_find(taken_names, prefix->name) != NAME_NOT_FOUND)
			continue;
		names_set(taken_names, prefix->name, foreach_current_index(cell));
		names_set(writer->namespaces, prefix->iri, foreach_current_index(cell));
	}
}

/* Puts the declarations of the prefixes that were used before the text. */
char *
writing_finish(Writer *writer)
{
	StringInfo body = writer->notation.out;
	StringInfoData out;

	if (writer->used_prefixes == NULL)
		return body->data;
	initStringInfo(&out);
	for (int i = -1; (i = bms_next_member(writer->used_prefixes, i)) >= 0;)
	{
		const Prefix *prefix = list_nth(writer->prefixes, i);

		appendStringInfo(&out, "PREFIX %.*s: <%.*s>%c", prefix->name.len, prefix->name.data,
						 prefix->iri.len, prefix->iri.data, writer->for_people ? '\n' : ' ');
	}
	appendBinaryStringInfo(&out, body->data, body->len);
	pfree(body->data);
	return out.data;
}
