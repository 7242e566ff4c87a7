/*
 * reader.c
 *	  Chooses how to read an RDF document, and drives the reader of its syntax.
 *
 * Names and media types are often wrong, so unless the caller states the format, the content
 * decides.  Text is read as N-Quads for as long as it is that, and as TriG from there on: between
 * them the two cover the whole family, and a statement that both accept means the same in each.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "formats/decode.h"
#include "formats/reader_private.h"
#include "formats/sniff.h"
#include "term/iri.h"

static Format
labelled_format(const Source *source, Format stated)
{
	Format format = stated;

	if (!format_is_rdf(format))
		format = format_from_media_type(source->media_type);
	if (!format_is_rdf(format))
		format = format_from_file_name(source->name);
	return format_is_rdf(format) ? format : FORMAT_UNKNOWN;
}

static Format
choose_format(const Reader *reader)
{
	const Input *input = &reader->input;
	Content content = sniff_content(str_make(input->next, (int) (input->filled - input->next)));
	Format stated = reader->options.format;
	const char *media_type = reader->source->media_type;

	/* "{}" is also TriG. */
	if (content == CONTENT_TEXT && *input->next == '{' && media_type != NULL &&
		strstr(media_type, "json") != NULL)
		content = CONTENT_JSON;
	if (content != CONTENT_TEXT && content != CONTENT_XML)
		ereport(ERROR,
				(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				 errmsg("%s is %s, which cannot be loaded", source_describe(reader->source),
						sniff_title(content)),
				 content == CONTENT_HTML ?
					 errhint("This may be a web page about the data, or an error page, in place of "
							 "the data itself.") :
					 errhint("Convert it to Turtle, TriG, N-Triples, N-Quads or RDF/XML.")));
	if (stated == FORMAT_UNKNOWN)
		return content == CONTENT_XML ? FORMAT_RDFXML : FORMAT_NQUADS;
	if (content == CONTENT_XML && stated != FORMAT_RDFXML)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
				 errmsg("%s is XML, not %s", source_describe(reader->source), format_title(stated)),
				 errhint("For RDF/XML, use the format \"rdfxml\".")));
	return stated;
}

static void
start_syntax(Reader *reader)
{
	reader->format = choose_format(reader);
	if (reader->format == FORMAT_NTRIPLES || reader->format == FORMAT_NQUADS)
		ntriples_start(reader);
	else if (reader->format == FORMAT_RDFXML)
		rdfxml_start(reader);
	else
		turtle_start(reader);
}

Reader *
reader_open(Source *source, const ReaderOptions *options)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "RDF reader", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Reader *reader = palloc0(sizeof(Reader));
	const char *base = options->base ? options->base : source->iri;

	reader->options = *options;
	reader->options.blank_prefix = pstrdup(options->blank_prefix ? options->blank_prefix : "b");
	reader->source = source;
	reader->label = labelled_format(source, options->format);
	reader->base = str_from_cstring(pstrdup(base ? base : ""));
	reader->context = context;
	reader->scratch = AllocSetContextCreate(context, "RDF reader quad", ALLOCSET_DEFAULT_SIZES);
	if (options->base != NULL)
		iri_check(reader->base);
	else if (!iri_is_valid(reader->base))
		reader->base = STR("");

	input_open(&reader->input, decode_source(source, &reader->is_unicode));
	start_syntax(reader);
	MemoryContextSwitchTo(caller);
	return reader;
}

bool
reader_step(Reader *reader)
{
	MemoryContext caller = MemoryContextSwitchTo(reader->scratch);
	bool more;

	CHECK_FOR_INTERRUPTS();
	more = reader->step(reader);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(reader->scratch);
	return more;
}

int64
reader_skipped_lines(const Reader *reader)
{
	return reader->skipped_lines;
}

void
reader_close(Reader *reader)
{
	MemoryContextDelete(reader->context);
}

void
reader_emit(Reader *reader, const Term *quad)
{
	reader->options.on_quad(reader->options.arg, quad);
	MemoryContextReset(reader->scratch);
}

/* The character after the prefix keeps the document's labels apart from those made up for it. */
static Term
build_blank(const Reader *reader, char separator, Str name, StringInfo buffer)
{
	resetStringInfo(buffer);
	appendStringInfoString(buffer, reader->options.blank_prefix);
	appendStringInfoChar(buffer, separator);
	appendBinaryStringInfo(buffer, name.data, name.len);
	return term_blank(str_make(buffer->data, buffer->len));
}

Term
reader_labelled_blank(Reader *reader, Str label, StringInfo buffer)
{
	return build_blank(reader, '_', label, buffer);
}

Term
reader_fresh_blank(Reader *reader, StringInfo buffer)
{
	char digits[MAXINT8LEN + 1];

	return build_blank(reader, '-', str_make(digits, pg_lltoa(++reader->fresh_blanks, digits)),
					   buffer);
}
