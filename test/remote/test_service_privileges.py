"""A query that reads only services needs no right to the local store."""

from support.scripted_endpoint import ScriptedEndpoint, create_server, results


def test_usage_on_the_server_is_enough(db):
    role = db.create_role()
    with ScriptedEndpoint() as endpoint:
        db.execute(f"GRANT USAGE ON FOREIGN SERVER {create_server(db, endpoint.url)} TO {role}")
        endpoint.script(results("a"))
        user = db.connect(role)
        service = f"SERVICE <{endpoint.url}> {{ ?s ?p ?x }}"
        select = "SELECT x FROM rdf.query(%s) AS (x text)"
        assert user.column(select, [f"SELECT ?x {{ {service} }}"]) == ["a"]
        for local in ("?a ?b ?c", "FILTER EXISTS { ?a <a:p>* ?c }", "GRAPH ?g {}"):
            assert user.error(select, [f"SELECT ?x {{ {service} {local} }}"]).pgcode == "42501"
        assert user.error("SELECT rdf.construct(%s)",
                          [f"DESCRIBE ?x {{ {service} }}"]).pgcode == "42501"
