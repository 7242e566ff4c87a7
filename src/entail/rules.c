/*
 * rules.c
 *	  The axioms and rules of RDF Semantics, and of OWL 2 Profiles, section 4.3, by their names.
 *
 * A rule is written as triples, with "=>" before its conclusions; a variable is a capital letter.
 * The premises that find schema triples come first, since a join prefers the earlier of two.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "entail/rules.h"

#define SC " rdfs:subClassOf "
#define SP " rdfs:subPropertyOf "
#define DOMAIN " rdfs:domain "
#define RANGE " rdfs:range "
#define SAME " owl:sameAs "
#define ON " owl:onProperty "
#define SOME " owl:someValuesFrom "
#define ALL " owl:allValuesFrom "
#define VALUE " owl:hasValue "

/* "=>>" marks transitivity. */
static const char *const shared_rules[] = {
	"P" DOMAIN "C  X P Y => X a C",	   /* rdfs2, prp-dom */
	"P" RANGE "C  X P Y => Y a C",	   /* rdfs3, prp-rng */
	"P" SP "Q  Q" SP "R =>> P" SP "R", /* rdfs5, scm-spo */
	"P" SP "Q  X P Y => X Q Y",		   /* rdfs7, prp-spo1 */
	"C" SC "D  X a C => X a D",		   /* rdfs9, cax-sco */
	"C" SC "D  D" SC "E =>> C" SC "E", /* rdfs11, scm-sco */
	NULL,
};

static const char *const rdf_axioms[] = {
	"=> rdf:type a rdf:Property  rdf:subject a rdf:Property  rdf:predicate a rdf:Property",
	"=> rdf:object a rdf:Property  rdf:first a rdf:Property  rdf:rest a rdf:Property",
	"=> rdf:value a rdf:Property  rdf:nil a rdf:List",
	NULL,
};

#define SIGNATURE(property, domain, range) "=> " property DOMAIN domain "  " property RANGE range

static const char *const rdfs_rules[] = {
	SIGNATURE("rdf:type", "rdfs:Resource", "rdfs:Class"),
	SIGNATURE("rdfs:domain", "rdf:Property", "rdfs:Class"),
	SIGNATURE("rdfs:range", "rdf:Property", "rdfs:Class"),
	SIGNATURE("rdfs:subPropertyOf", "rdf:Property", "rdf:Property"),
	SIGNATURE("rdfs:subClassOf", "rdfs:Class", "rdfs:Class"),
	SIGNATURE("rdf:subject", "rdf:Statement", "rdfs:Resource"),
	SIGNATURE("rdf:predicate", "rdf:Statement", "rdfs:Resource"),
	SIGNATURE("rdf:object", "rdf:Statement", "rdfs:Resource"),
	SIGNATURE("rdfs:member", "rdfs:Resource", "rdfs:Resource"),
	SIGNATURE("rdf:first", "rdf:List", "rdfs:Resource"),
	SIGNATURE("rdf:rest", "rdf:List", "rdf:List"),
	SIGNATURE("rdfs:seeAlso", "rdfs:Resource", "rdfs:Resource"),
	SIGNATURE("rdfs:isDefinedBy", "rdfs:Resource", "rdfs:Resource"),
	SIGNATURE("rdfs:comment", "rdfs:Resource", "rdfs:Literal"),
	SIGNATURE("rdfs:label", "rdfs:Resource", "rdfs:Literal"),
	SIGNATURE("rdf:value", "rdfs:Resource", "rdfs:Resource"),
	"=> rdf:Alt" SC "rdfs:Container  rdf:Bag" SC "rdfs:Container  rdf:Seq" SC "rdfs:Container",
	"=> rdfs:ContainerMembershipProperty" SC "rdf:Property  rdfs:Datatype" SC "rdfs:Class",
	"=> rdfs:isDefinedBy" SP "rdfs:seeAlso  rdf:XMLLiteral a rdfs:Datatype",

	"X P Y => P a rdf:Property  X a rdfs:Resource  Y a rdfs:Resource", /* rdf1, rdfs4 */
	"P a rdf:Property => P" SP "P",									   /* rdfs6 */
	"C a rdfs:Class => C" SC "rdfs:Resource  C" SC "C",				   /* rdfs8, rdfs10 */
	"P a rdfs:ContainerMembershipProperty => P" SP "rdfs:member",	   /* rdfs12 */
	"C a rdfs:Datatype => C" SC "rdfs:Literal",						   /* rdfs13 */
	NULL,
};

/* Ontologies write a cardinality as an xsd:integer about as often as OWL's way. */
#define CARDINALITY_RULES(one)                                                                     \
	"R owl:maxCardinality " one "  R" ON "P  X a R  X P Y  X P Z => Y" SAME "Z",                   \
		"R owl:maxQualifiedCardinality " one "  R" ON "P  R owl:onClass C  X a R  X P Y  Y a C  "  \
		"X P Z  Z a C => Y" SAME "Z",                                                              \
		"R owl:maxQualifiedCardinality " one "  R" ON "P  R owl:onClass owl:Thing  X a R  X P Y  " \
		"X P Z => Y" SAME "Z"

static const char *const owl_rules[] = {
	/* eq-sym, eq-rep-s, eq-rep-p, eq-rep-o; eq-trans follows from the last */
	"X" SAME "Y => Y" SAME "X",
	"X" SAME "Z  X P Y => Z P Y",
	"P" SAME "Z  X P Y => X Z Y",
	"Y" SAME "Z  X P Y => X P Z",

	/* prp-fp, prp-ifp, prp-symp, prp-trp, prp-inv1, prp-inv2 */
	"P a owl:FunctionalProperty  X P Y  X P Z => Y" SAME "Z",
	"P a owl:InverseFunctionalProperty  X P Z  Y P Z => X" SAME "Y",
	"P a owl:SymmetricProperty  X P Y => Y P X",
	"P a owl:TransitiveProperty  X P Y  Y P Z =>> X P Z",
	"P owl:inverseOf Q  X P Y => Y Q X",
	"P owl:inverseOf Q  X Q Y => Y P X",

	/* cls-thing, cls-nothing1, cls-svf, cls-avf, cls-hv, cls-maxc2, cls-maxqc3, cls-maxqc4 */
	"=> owl:Thing a owl:Class  owl:Nothing a owl:Class",
	"R" SOME "C  R" ON "P  X P Y  Y a C => X a R",
	"R" SOME "owl:Thing  R" ON "P  X P Y => X a R",
	"R" ALL "C  R" ON "P  X a R  X P Y => Y a C",
	"R" VALUE "Y  R" ON "P  X a R => X P Y",
	"R" VALUE "Y  R" ON "P  X P Y => X a R",
	CARDINALITY_RULES("1"),
	CARDINALITY_RULES("+1"),

	/* scm-cls, scm-op, scm-dp, scm-eqc, scm-eqp; cax-eqc and prp-eqp follow from them */
	"C a owl:Class => C" SC "C  C" SC "owl:Thing  owl:Nothing" SC "C",
	"P a owl:ObjectProperty => P" SP "P",
	"P a owl:DatatypeProperty => P" SP "P",
	"C owl:equivalentClass D => C" SC "D  D" SC "C",
	"C" SC "D  D" SC "C => C owl:equivalentClass D",
	"P owl:equivalentProperty Q => P" SP "Q  Q" SP "P",
	"P" SP "Q  Q" SP "P => P owl:equivalentProperty Q",

	/* scm-dom, scm-rng, scm-hv, scm-svf, scm-avf */
	"P" DOMAIN "C  C" SC "D => P" DOMAIN "D",
	"Q" DOMAIN "C  P" SP "Q => P" DOMAIN "C",
	"P" RANGE "C  C" SC "D => P" RANGE "D",
	"Q" RANGE "C  P" SP "Q => P" RANGE "C",
	"R" VALUE "Y  S" VALUE "Y  R" ON "P  S" ON "Q  P" SP "Q => R" SC "S",
	"R" SOME "C  S" SOME "D  R" ON "P  S" ON "P  C" SC "D => R" SC "S",
	"R" SOME "C  S" SOME "C  R" ON "P  S" ON "Q  P" SP "Q => R" SC "S",
	"R" ALL "C  S" ALL "D  R" ON "P  S" ON "P  C" SC "D => R" SC "S",
	"R" ALL "C  S" ALL "C  R" ON "P  S" ON "Q  P" SP "Q => S" SC "R",

	/* prp-ap */
	"=> rdfs:label a owl:AnnotationProperty  rdfs:comment a owl:AnnotationProperty",
	"=> rdfs:seeAlso a owl:AnnotationProperty  rdfs:isDefinedBy a owl:AnnotationProperty",
	"=> owl:deprecated a owl:AnnotationProperty  owl:versionInfo a owl:AnnotationProperty",
	"=> owl:priorVersion a owl:AnnotationProperty  owl:incompatibleWith a owl:AnnotationProperty",
	"=> owl:backwardCompatibleWith a owl:AnnotationProperty",
	NULL,
};

static Rule *
rule_create(int variable_count, int capacity)
{
	Rule *rule = palloc0(sizeof(Rule));

	rule->variable_count = variable_count;
	rule->triples = palloc(capacity * sizeof(Triple));
	return rule;
}

static Rule *
parse_rule(Vocabulary *vocabulary, const char *text)
{
	Rule *rule = rule_create('Z' - 'A' + 1, (int) strlen(text) / 6 + 1);
	char *state;
	int count = 0;

	for (char *word = strtok_r(pstrdup(text), " ", &state); word != NULL;
		 word = strtok_r(NULL, " ", &state))
	{
		if (word[0] == '=')
		{
			rule->premise_count = count / 3;
			rule->is_transitivity = strcmp(word, "=>>") == 0;
			continue;
		}
		rule->triples[count / 3].ids[count % 3] = word[0] >= 'A' && word[0] <= 'Z' ?
													  RULE_VARIABLE(word[0] - 'A') :
													  vocabulary_name(vocabulary, word);
		count++;
	}
	rule->conclusion_count = count / 3 - rule->premise_count;
	return rule;
}

static void
add_rules(Reasoner *reasoner, Vocabulary *vocabulary, const char *const *texts)
{
	for (; *texts != NULL; texts++)
		reasoner_add_rule(reasoner, parse_rule(vocabulary, *texts));
}

void
rules_add_rdf_axioms(Reasoner *reasoner, Vocabulary *vocabulary)
{
	add_rules(reasoner, vocabulary, rdf_axioms);
}

void
rules_add_rdfs(Reasoner *reasoner, Vocabulary *vocabulary)
{
	add_rules(reasoner, vocabulary, rdf_axioms);
	add_rules(reasoner, vocabulary, rdfs_rules);
	add_rules(reasoner, vocabulary, shared_rules);
}

/* An axiom whose object is a list.  Each becomes facts, or a rule of its own. */
typedef struct ListAxiom
{
	Reasoner *reasoner;
	const Vocabulary *vocabulary;
	TermId subject;
	TermId *members;
	int count;
} ListAxiom;

#define X RULE_VARIABLE(0)
#define Y RULE_VARIABLE(1)

static void
add_premise(Rule *rule, TermId subject, TermId predicate, TermId object)
{
	rule->triples[rule->premise_count++] = triple_of(subject, predicate, object);
}

static void
finish_rule(const ListAxiom *axiom, Rule *rule, Triple conclusion)
{
	rule->triples[rule->premise_count] = conclusion;
	rule->conclusion_count = 1;
	reasoner_add_rule(axiom->reasoner, rule);
}

/* cls-int1 and scm-int; cls-int2 follows. */
static void
add_intersection(const ListAxiom *axiom)
{
	Rule *rule = rule_create(1, axiom->count + 1);

	for (int i = 0; i < axiom->count; i++)
	{
		reasoner_infer(axiom->reasoner, triple_of(axiom->subject, axiom->vocabulary->sub_class_of,
												  axiom->members[i]));
		add_premise(rule, X, axiom->vocabulary->type, axiom->members[i]);
	}
	finish_rule(axiom, rule, triple_of(X, axiom->vocabulary->type, axiom->subject));
}

static void
relate_members(const ListAxiom *axiom, TermId predicate)
{
	for (int i = 0; i < axiom->count; i++)
		reasoner_infer(axiom->reasoner, triple_of(axiom->members[i], predicate, axiom->subject));
}

/* scm-uni; cls-uni follows. */
static void
add_union(const ListAxiom *axiom)
{
	relate_members(axiom, axiom->vocabulary->sub_class_of);
}

/* cls-oo */
static void
add_enumeration(const ListAxiom *axiom)
{
	relate_members(axiom, axiom->vocabulary->type);
}

/* prp-spo2 */
static void
add_chain(const ListAxiom *axiom)
{
	Rule *rule = rule_create(axiom->count + 1, axiom->count + 1);

	for (int i = 0; i < axiom->count; i++)
		add_premise(rule, RULE_VARIABLE(i), axiom->members[i], RULE_VARIABLE(i + 1));
	finish_rule(axiom, rule, triple_of(X, axiom->subject, RULE_VARIABLE(axiom->count)));
}

/* prp-key */
static void
add_key(const ListAxiom *axiom)
{
	Rule *rule = rule_create(axiom->count + 2, 2 * axiom->count + 3);

	add_premise(rule, X, axiom->vocabulary->type, axiom->subject);
	add_premise(rule, Y, axiom->vocabulary->type, axiom->subject);
	for (int i = 0; i < axiom->count; i++)
	{
		add_premise(rule, X, axiom->members[i], RULE_VARIABLE(i + 2));
		add_premise(rule, Y, axiom->members[i], RULE_VARIABLE(i + 2));
	}
	finish_rule(axiom, rule, triple_of(X, axiom->vocabulary->same_as, Y));
}

static const struct
{
	const char *predicate;
	void (*add)(const ListAxiom *axiom);
} list_axioms[] = {
	{"owl:intersectionOf", add_intersection},
	{"owl:unionOf", add_union},
	{"owl:oneOf", add_enumeration},
	{"owl:propertyChainAxiom", add_chain},
	{"owl:hasKey", add_key},
};

static TermId
find_object(const FactSet *set, TermId subject, TermId predicate)
{
	FactSearch search = facts_search(set, triple_of(subject, predicate, UNBOUND_ID), false);
	const Fact *fact = facts_next(&search);

	return fact != NULL ? fact->triple.ids[QUAD_OBJECT] : UNBOUND_ID;
}

/* False for an empty list, and for one that breaks off or runs in a circle. */
static bool
read_list(const FactSet *set, TermId cell, ListAxiom *axiom)
{
	int capacity = 8;

	axiom->members = palloc(capacity * sizeof(TermId));
	for (; cell != axiom->vocabulary->nil; cell = find_object(set, cell, axiom->vocabulary->rest))
	{
		TermId member =
			cell == UNBOUND_ID ? cell : find_object(set, cell, axiom->vocabulary->first);

		CHECK_FOR_INTERRUPTS();
		if (member == UNBOUND_ID || axiom->count == set->count)
			return false;
		if (axiom->count == capacity)
			axiom->members = repalloc_huge(axiom->members, (capacity *= 2) * sizeof(TermId));
		axiom->members[axiom->count++] = member;
	}
	return axiom->count > 0;
}

void
rules_run_owl_rl(Reasoner *reasoner, const FactSet *set, Vocabulary *vocabulary)
{
	TermId predicates[lengthof(list_axioms)];
	int32 examined = 0;

	add_rules(reasoner, vocabulary, shared_rules);
	add_rules(reasoner, vocabulary, owl_rules);
	reasoner_require(reasoner, vocabulary->first);
	reasoner_require(reasoner, vocabulary->rest);
	for (int kind = 0; kind < lengthof(list_axioms); kind++)
	{
		predicates[kind] = vocabulary_name(vocabulary, list_axioms[kind].predicate);
		reasoner_require(reasoner, predicates[kind]);
	}

	for (reasoner_run(reasoner); examined < set->count; reasoner_run(reasoner))
	{
		for (; examined < set->count; examined++)
		{
			const TermId *ids = set->facts[examined].triple.ids;

			for (int kind = 0; kind < lengthof(list_axioms); kind++)
			{
				ListAxiom axiom = {reasoner, vocabulary, ids[QUAD_SUBJECT]};

				if (ids[QUAD_PREDICATE] != predicates[kind])
					continue;
				if (read_list(set, ids[QUAD_OBJECT], &axiom))
					list_axioms[kind].add(&axiom);
				pfree(axiom.members);
			}
		}
	}
}
