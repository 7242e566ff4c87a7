/*
 * reference.h
 *	  The text form of the type rdf_store.reference.
 */
#ifndef BGWORKER_REFERENCE_H
#define BGWORKER_REFERENCE_H

/* NULL if there is no such object. */
extern char *reference_to_role(Oid role);
extern char *reference_to_relation(Oid relid);
extern char *reference_to_server(Oid server);

#endif
