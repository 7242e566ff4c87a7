/*
 * regex.c
 *	  REGEX and REPLACE, on PCRE2.
 *
 * PCRE2 cannot be interrupted, and its own limit starts again at each position in the text.  So it
 * runs freely only on a short text and under a low limit, which serves nearly every call.  Past
 * those, a second compilation is used, whose callouts count all the work and notice a cancel.
 */
#include "postgres.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "miscadmin.h"

#include "functions/bodies.h"
#include "functions/regex_syntax.h"
#include "term/chars.h"

#define QUICK_TEXT_BYTES 4096
#define QUICK_MATCH_LIMIT 5000
#define QUICK_BYTES_SCANNED (256 * 1024 * 1024)

/* The steps that one call may take. */
#define BASE_STEPS INT64CONST(50000000)
#define STEPS_PER_BYTE 20
#define BYTES_SCANNED_PER_STEP 16

#define MAX_EXPRESSION_BYTES (1024 * 1024)
#define MAX_BACKTRACK_KB (256 * 1024)
#define FIRST_STACK_BYTES (32 * 1024)

/* Compiling to machine code does not pay for an expression that changes from row to row. */
#define USES_BEFORE_JIT 16

typedef struct Regex
{
	Str expression;
	Str flags;
	RegexOptions options;
	pcre2_code *quick; /* NULL if the expression is not valid */
	pcre2_code *watched;
	pcre2_match_data *match;
	int uses;
	bool is_jitted;
	bool matches_empty;
	bool has_warned;
	int64 steps_left;
	PCRE2_SIZE last_position;
	MemoryContextCallback cleanup;
} Regex;

static pcre2_match_context *quick_context;
static pcre2_match_context *watched_context;

static void
release_regex(void *arg)
{
	Regex *regex = arg;

	pcre2_code_free(regex->quick);
	pcre2_code_free(regex->watched);
	pcre2_match_data_free(regex->match);
	regex->quick = regex->watched = NULL;
	regex->match = NULL;
}

static void *
check_allocation(void *pointer)
{
	if (pointer == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
	return pointer;
}

static pcre2_match_context *
make_match_context(uint32 match_limit)
{
	pcre2_match_context *context = check_allocation(pcre2_match_context_create(NULL));

	pcre2_set_match_limit(context, match_limit);
	pcre2_set_depth_limit(context, PG_UINT32_MAX);
	pcre2_set_heap_limit(context, MAX_BACKTRACK_KB);
	return context;
}

static _Noreturn void
report_limit(const Regex *regex, const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg("regular expression \"%s\" is too complex", str_abbreviate(regex->expression)),
			errdetail_internal("%s", detail));
}

static char *
describe_status(int status)
{
	PCRE2_UCHAR message[256];

	pcre2_get_error_message(status, message, sizeof(message));
	return psprintf("PCRE2 says: %s.", (char *) message);
}

static void
warn_once(Regex *regex, const char *problem)
{
	if (!regex->has_warned)
		ereport(
			WARNING, errcode(ERRCODE_INVALID_REGULAR_EXPRESSION),
			errmsg("invalid use of regular expression \"%s\"", str_abbreviate(regex->expression)),
			errdetail_internal("%s", problem),
			errhint("SPARQL takes XPath's regular expressions. After such an error a FILTER "
					"fails, and a BIND leaves its variable unbound."));
	regex->has_warned = true;
}

static pcre2_code *
compile(Regex *regex, bool with_callouts)
{
	const char *problem;
	char *pattern;
	pcre2_code *code;
	int status;
	PCRE2_SIZE offset;

	if (regex->expression.len > MAX_EXPRESSION_BYTES)
		report_limit(regex, "It is longer than 1 MB.");
	regex->options.with_callouts = with_callouts;
	pattern = regex_translate(regex->expression, &regex->options, &problem);
	if (pattern == NULL)
	{
		warn_once(regex, problem);
		return NULL;
	}
	code = pcre2_compile((PCRE2_SPTR) pattern, PCRE2_ZERO_TERMINATED,
						 PCRE2_UTF | PCRE2_MATCH_UNSET_BACKREF, &status, &offset, NULL);
	if (code == NULL)
		report_limit(regex, describe_status(status));
	return code;
}

static int
count_step(pcre2_callout_block *block, void *arg)
{
	Regex *regex = arg;
	int64 moved = (int64) block->current_position - (int64) regex->last_position;

	regex->last_position = block->current_position;
	regex->steps_left -= 1 + llabs(moved) / BYTES_SCANNED_PER_STEP;
	if (regex->steps_left < 0)
		return PCRE2_ERROR_MATCHLIMIT;
	if ((QueryCancelPending || ProcDiePending) && INTERRUPTS_CAN_BE_PROCESSED())
		return PCRE2_ERROR_CALLOUT;
	return 0;
}

static int
match_watched(Regex *regex, Str text, int offset)
{
	pcre2_jit_stack *stack = NULL;
	int status;

	if (watched_context == NULL)
		watched_context = make_match_context(PG_UINT32_MAX);
	if (regex->watched == NULL)
	{
		regex->watched = compile(regex, true);
		pcre2_jit_compile(regex->watched, PCRE2_JIT_COMPLETE);
	}
	pcre2_set_callout(watched_context, count_step, regex);

	for (;;)
	{
		regex->last_position = offset;
		pcre2_jit_stack_assign(watched_context, NULL, stack);
		status = pcre2_match(regex->watched, (PCRE2_SPTR) text.data, text.len, offset,
							 PCRE2_NO_UTF_CHECK, regex->match, watched_context);

		/* A large stack is rarely needed, and a backend should not keep its pages. */
		if (status == PCRE2_ERROR_JIT_STACKLIMIT && stack == NULL)
		{
			stack = check_allocation(
				pcre2_jit_stack_create(FIRST_STACK_BYTES, (Size) MAX_BACKTRACK_KB * 1024, NULL));
			continue;
		}
		pcre2_jit_stack_free(stack);
		stack = NULL;
		if (status != PCRE2_ERROR_CALLOUT)
			return status;
		CHECK_FOR_INTERRUPTS();
	}
}

static void
start_call(Regex *regex, Str text)
{
	regex->steps_left = BASE_STEPS + (int64) STEPS_PER_BYTE * text.len;
	if (regex->uses <= USES_BEFORE_JIT && regex->uses++ == USES_BEFORE_JIT)
		regex->is_jitted = pcre2_jit_compile(regex->quick, PCRE2_JIT_COMPLETE) == 0;
}

/* The limit holds for each position, and each step that it counts may scan the whole text. */
static int
match_quickly(Regex *regex, Str text, int offset)
{
	int affordable = QUICK_BYTES_SCANNED / Max(text.len * text.len, 1);

	pcre2_set_match_limit(quick_context, Min(affordable, QUICK_MATCH_LIMIT));
	return (regex->is_jitted ? pcre2_jit_match : pcre2_match)(regex->quick, (PCRE2_SPTR) text.data,
															  text.len, offset, PCRE2_NO_UTF_CHECK,
															  regex->match, quick_context);
}

/* Leaves the positions of the next match in regex->match. */
static bool
find_match(Regex *regex, Str text, int offset)
{
	int status = PCRE2_ERROR_MATCHLIMIT;

	if (text.len == 0)
		text = STR("");
	if (text.len <= QUICK_TEXT_BYTES)
		status = match_quickly(regex, text, offset);
	if (status < PCRE2_ERROR_NOMATCH)
		status = match_watched(regex, text, offset);

	if (status == PCRE2_ERROR_MATCHLIMIT)
		report_limit(regex, psprintf("It backtracks too much on a text of %d bytes.", text.len));
	if (status < PCRE2_ERROR_NOMATCH)
		report_limit(regex, describe_status(status));
	return status >= 0;
}

static void
replace_regex(Regex *regex, FunctionCall *call, Str expression, Str flags)
{
	if (regex->cleanup.func == NULL)
	{
		regex->cleanup = (MemoryContextCallback){.func = release_regex, .arg = regex};
		MemoryContextRegisterResetCallback(call->env->context, &regex->cleanup);
	}
	if (quick_context == NULL)
		quick_context = make_match_context(QUICK_MATCH_LIMIT);

	release_regex(regex);
	function_remember(call, &regex->expression, expression);
	function_remember(call, &regex->flags, flags);
	regex->uses = 0;
	regex->is_jitted = false;
	regex->options = (RegexOptions){.test_only = call->expr->builtin == FN_REGEX};
	if (!regex_read_flags(flags, &regex->options))
		warn_once(regex, "The flags are s, m, i, x and q.");
	else
		regex->quick = compile(regex, false);
	if (regex->quick == NULL)
		return;

	regex->match = check_allocation(pcre2_match_data_create_from_pattern(regex->quick, NULL));
	start_call(regex, STR(""));
	regex->matches_empty = !regex->options.test_only && find_match(regex, STR(""), 0);
}

/* From the text, the expression, and the flags if there is an argument at that position. */
static Regex *
prepare_regex(FunctionCall *call, const Value *args, int flags_position)
{
	Regex *regex = function_cache(call, sizeof(Regex));
	Str flags = call->nargs > flags_position ? args[flags_position].term.text : STR("");

	if (!value_is_text(&args[0]))
		return NULL;
	for (int i = 1; i < call->nargs; i++)
	{
		if (args[i].kind != VALUE_STRING)
			return NULL;
	}
	if (regex->cleanup.func == NULL || !str_equal(regex->expression, args[1].term.text) ||
		!str_equal(regex->flags, flags))
		replace_regex(regex, call, args[1].term.text, flags);
	if (regex->quick == NULL)
		return NULL;
	start_call(regex, args[0].term.text);
	return regex;
}

static bool
regex_test(FunctionCall *call, Value *args, Value *result)
{
	Regex *regex = prepare_regex(call, args, 2);

	return regex != NULL && return_boolean(find_match(regex, args[0].term.text, 0), result);
}

/* A backslash must escape itself or "$", and a bare "$" must precede a digit. */
static bool
replacement_is_valid(Str replacement)
{
	for (int i = 0; i < replacement.len; i++)
	{
		char c = replacement.data[i];

		if (c != '\\' && c != '$')
			continue;
		if (++i == replacement.len)
			return false;
		if (c == '$' ? !chars_is_digit((uint8) replacement.data[i]) :
					   replacement.data[i] != '\\' && replacement.data[i] != '$')
			return false;
	}
	return true;
}

static void
append_replacement(StringInfo out, const Regex *regex, Str text, Str replacement)
{
	const PCRE2_SIZE *spans = pcre2_get_ovector_pointer(regex->match);
	Size last_group = pcre2_get_ovector_count(regex->match) - 1;

	for (int i = 0; i < replacement.len;)
	{
		char c = replacement.data[i++];
		Size group;

		if (c == '\\' && !regex->options.literal)
			c = replacement.data[i++];
		else if (c == '$' && !regex->options.literal)
		{
			/* It takes as many digits as still name a group, or a number below ten. */
			group = replacement.data[i++] - '0';
			while (i < replacement.len && chars_is_digit((uint8) replacement.data[i]) &&
				   group * 10 + replacement.data[i] - '0' <= Max(last_group, 9))
				group = group * 10 + replacement.data[i++] - '0';
			if (group <= last_group && spans[2 * group] != PCRE2_UNSET)
				appendBinaryStringInfo(out, text.data + spans[2 * group],
									   (int) (spans[2 * group + 1] - spans[2 * group]));
			continue;
		}
		appendStringInfoCharMacro(out, c);
	}
}

static bool
regex_replace(FunctionCall *call, Value *args, Value *result)
{
	Regex *regex = prepare_regex(call, args, 3);
	Str text = args[0].term.text;
	Str replacement = args[2].term.text;
	StringInfoData out;
	int offset = 0;

	if (regex == NULL)
		return false;
	if (regex->matches_empty || (!regex->options.literal && !replacement_is_valid(replacement)))
	{
		warn_once(regex, regex->matches_empty ?
							 "REPLACE cannot use an expression that matches the empty string." :
							 "In a replacement, write \\$ for $ and \\\\ for \\.");
		return false;
	}
	if (!find_match(regex, text, 0))
		return return_text_like(&args[0], text, result);

	initStringInfo(&out);
	do
	{
		const PCRE2_SIZE *span = pcre2_get_ovector_pointer(regex->match);

		CHECK_FOR_INTERRUPTS();

		/* An anchor in multi-line mode can match nothing here, yet fail on the empty string. */
		if (span[0] == span[1])
			return false;
		appendBinaryStringInfo(&out, text.data + offset, (int) span[0] - offset);
		append_replacement(&out, regex, text, replacement);
		offset = (int) span[1];
	} while (find_match(regex, text, offset));
	appendBinaryStringInfo(&out, text.data + offset, text.len - offset);
	return return_text_like(&args[0], str_make(out.data, out.len), result);
}

const FunctionBody regex_bodies[BUILTIN_COUNT] = {
	[FN_REGEX] = regex_test,
	[FN_REPLACE] = regex_replace,
};
