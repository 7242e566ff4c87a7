/*
 * results_json.c
 *	  Reads SPARQL results in JSON.
 *
 * The document is taken in units, such as a solution or the head.  A unit whose bytes have not all
 * come is read again from its start, so that no state need be kept inside one.
 */
#include "postgres.h"

#include "formats/json_scan.h"
#include "formats/results_private.h"

/* A unit longer than this is not tried again until its bytes have doubled, to keep cost linear. */
#define LONG_UNIT (256 * 1024)

typedef enum JsonLevel
{
	BEFORE_DOCUMENT,
	IN_DOCUMENT,
	IN_RESULTS,
	IN_BINDINGS,
	AFTER_DOCUMENT
} JsonLevel;

typedef struct JsonResults
{
	JsonLevel level;
	bool is_first; /* nothing has been read at this level */
	bool has_answer;
	bool has_row;
	int bytes_awaited;
} JsonResults;

static bool
move_to_level(JsonResults *json, JsonLevel level)
{
	json->is_first = level > json->level;
	json->level = level;
	return true;
}

static bool
bind_term(ResultsReader *reader, JsonScan *scan, int column, Str type, Str value, Str language,
		  Str datatype)
{
	TermKind kind;

	if (str_equal(type, STR("uri")))
		kind = TERM_IRI;
	else if (str_equal(type, STR("literal")) || str_equal(type, STR("typed-literal")))
		kind = TERM_LITERAL;
	else if (str_equal(type, STR("bnode")))
		kind = TERM_BLANK;
	else
		return json_scan_fail(scan, "a term's type is not uri, literal or bnode");
	if (value.data == NULL)
		return json_scan_fail(scan, "a term has no value");
	scan->fault = results_bind(reader, column, kind, value, language, datatype);
	return scan->fault == NULL;
}

static bool
read_term(ResultsReader *reader, JsonScan *scan, int column)
{
	Str type = {0};
	Str value = {0};
	Str language = {0};
	Str datatype = {0};

	if (!json_scan_expect(scan, '{'))
		return false;
	for (bool is_first = true;; is_first = false)
	{
		Str name = {0};
		Str *field = NULL;
		bool is_closed;

		if (!json_scan_member(scan, is_first, &name, &is_closed))
			return false;
		if (is_closed)
			return bind_term(reader, scan, column, type, value, language, datatype);

		if (str_equal(name, STR("type")))
			field = &type;
		else if (str_equal(name, STR("value")))
			field = &value;
		else if (str_equal(name, STR("datatype")))
			field = &datatype;
		else if (str_equal(name, STR("xml:lang")) || str_equal(name, STR("lang")))
			field = &language;
		if (!(field ? json_scan_string(scan, field) : json_scan_skip_value(scan)))
			return false;
	}
}

static bool
read_solution(ResultsReader *reader, JsonScan *scan)
{
	if (!json_scan_expect(scan, '{'))
		return false;
	for (bool is_first = true;; is_first = false)
	{
		Str name = {0};
		bool is_closed;

		if (!json_scan_member(scan, is_first, &name, &is_closed))
			return false;
		if (is_closed)
			return true;
		if (!read_term(reader, scan, results_column(reader, name)))
			return false;
	}
}

static bool
read_variables(ResultsReader *reader, JsonScan *scan)
{
	if (!json_scan_expect(scan, '['))
		return false;
	for (bool is_first = true;; is_first = false)
	{
		Str name;
		bool is_closed;

		if (!json_scan_separator(scan, ']', is_first, &is_closed))
			return false;
		if (is_closed)
			return true;
		if (!json_scan_string(scan, &name))
			return false;
		results_declare(reader, name);
	}
}

static bool
read_head(ResultsReader *reader, JsonScan *scan)
{
	if (json_scan_peek(scan) != '{')
		return json_scan_skip_value(scan);
	scan->next++;
	for (bool is_first = true;; is_first = false)
	{
		Str name = {0};
		bool is_closed;

		if (!json_scan_member(scan, is_first, &name, &is_closed))
			return false;
		if (is_closed)
			return true;
		if (!(str_equal(name, STR("vars")) ? read_variables(reader, scan) :
											 json_scan_skip_value(scan)))
			return false;
	}
}

static bool
note_answer(JsonResults *json, JsonScan *scan)
{
	if (json->has_answer)
		return json_scan_fail(scan, "the document holds two answers");
	json->has_answer = true;
	return true;
}

static bool
read_document_member(ResultsReader *reader, JsonResults *json, JsonScan *scan)
{
	Str name = {0};
	bool is_closed;

	if (!json_scan_member(scan, json->is_first, &name, &is_closed))
		return false;
	if (is_closed)
		return json->has_answer ? move_to_level(json, AFTER_DOCUMENT) :
								  json_scan_fail(scan, "the document is not a SPARQL result");
	if (str_equal(name, STR("results")))
		return json_scan_expect(scan, '{') && move_to_level(json, IN_RESULTS);

	/* An endpoint that fails after its first rows may still close the document properly. */
	if (str_equal(name, STR("error")) || str_equal(name, STR("exception")))
		return json_scan_fail(scan, "the document reports an error");
	if (str_equal(name, STR("boolean")))
	{
		if (!json_scan_boolean(scan, &json->has_row) || !note_answer(json, scan))
			return false;
		reader->is_boolean = true;
	}
	else if (!(str_equal(name, STR("head")) ? read_head(reader, scan) : json_scan_skip_value(scan)))
		return false;
	return move_to_level(json, IN_DOCUMENT);
}

static bool
read_results_member(JsonResults *json, JsonScan *scan)
{
	Str name = {0};
	bool is_closed;

	if (!json_scan_member(scan, json->is_first, &name, &is_closed))
		return false;
	if (is_closed)
		return move_to_level(json, IN_DOCUMENT);
	if (str_equal(name, STR("bindings")))
		return json_scan_expect(scan, '[') && note_answer(json, scan) &&
			   move_to_level(json, IN_BINDINGS);
	return json_scan_skip_value(scan) && move_to_level(json, IN_RESULTS);
}

static bool
read_bindings_element(ResultsReader *reader, JsonResults *json, JsonScan *scan)
{
	bool is_closed;

	if (!json_scan_separator(scan, ']', json->is_first, &is_closed))
		return false;
	if (is_closed)
		return move_to_level(json, IN_RESULTS);
	json->has_row = read_solution(reader, scan);
	return json->has_row && move_to_level(json, IN_BINDINGS);
}

static bool
read_unit(ResultsReader *reader, JsonResults *json, JsonScan *scan)
{
	switch (json->level)
	{
		case BEFORE_DOCUMENT:
			return json_scan_expect(scan, '{') && move_to_level(json, IN_DOCUMENT);
		case IN_DOCUMENT:
			return read_document_member(reader, json, scan);
		case IN_RESULTS:
			return read_results_member(json, scan);
		case IN_BINDINGS:
			return read_bindings_element(reader, json, scan);
		case AFTER_DOCUMENT:
			return scan->next < scan->end && json_scan_fail(scan, "text follows the document");
	}
	pg_unreachable();
}

static bool
json_read_row(ResultsReader *reader)
{
	JsonResults *json = reader->syntax;
	StringInfo bytes = &reader->bytes;
	JsonScan scan = {.next = bytes->data + bytes->cursor, .end = bytes->data + bytes->len};
	int pending;

	if (scan.end - scan.next < json->bytes_awaited && !reader->is_finished)
		return false;
	json->bytes_awaited = 0;
	json->has_row = false;
	for (;;)
	{
		json_scan_peek(&scan);
		bytes->cursor = (int) (scan.next - bytes->data);
		if (json->has_row)
			return true;
		results_clear_row(reader);
		if (!read_unit(reader, json, &scan))
			break;
	}

	if (scan.fault == NULL && reader->is_finished && json->level != AFTER_DOCUMENT)
		scan.fault = "the document ends before it is complete";
	if (scan.fault != NULL)
		return results_fail(reader,
							psprintf("%s, at byte " INT64_FORMAT " of the JSON", scan.fault,
									 reader->bytes_dropped + (scan.next - bytes->data) + 1));
	pending = bytes->len - bytes->cursor;
	if (pending > LONG_UNIT)
		json->bytes_awaited = pending * 2;
	return false;
}

void
results_json_start(ResultsReader *reader)
{
	reader->syntax = palloc0(sizeof(JsonResults));
	reader->read_row = json_read_row;
}
