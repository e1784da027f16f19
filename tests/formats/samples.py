"""Small networks in the dialects of JSON, and in formats with nested parts."""

NODE_LINK = {
    "directed": True,
    "multigraph": False,
    "graph": {},
    "nodes": [{"id": "x", "size": 1}, {"id": "y", "data": {"a": 1}}, {"id": "z", "name": "Zoë"}],
    "links": [{"source": 0, "target": 1, "weight": 2}, {"source": 1, "target": 2, "weight": 1.5, "kind": "a"}],
}
ELEMENTS = [
    {"data": {"id": "link", "source": "fig", "target": "yew", "weight": 2.5}},
    {"data": {"id": "fig"}, "position": {"x": 1, "y": 2}},
    {"data": {"id": "yew", "source": "survey"}},
    {"data": {"id": "box"}},
]
CX = [
    {"metaData": [{"name": "nodes", "version": "1.0"}]},
    {"edges": [{"@id": 7, "s": 1, "t": 2, "i": "binds"}]},
    {"nodes": [{"@id": 1, "n": "TP53", "r": "hgnc:1"}, {"@id": 2, "n": "MDM2"}]},
    {"edgeAttributes": [{"po": 8, "n": "weight", "v": "2", "d": "double"}]},
    {"nodes": [{"@id": 0}]},
    {"edges": [{"@id": 8, "s": 0, "t": 1, "i": "activates"}]},
    {
        "nodeAttributes": [
            {"po": 0, "n": "name", "v": "ATM"},
            {"po": 1, "n": "length", "v": "393", "d": "integer"},
            {"po": 2, "n": "length", "v": 491, "d": "integer"},
            {"po": [1, 2], "n": "kinase", "v": "false", "d": "boolean"},
            {"po": 0, "n": "kinase", "v": "true", "d": "boolean"},
            {"po": 2, "n": "peaks", "v": ["1.5", "2"], "d": "list_of_double"},
        ]
    },
    {"edgeAttributes": [{"po": 7, "n": "weight", "v": "0.5", "d": "double"}]},
    {"status": [{"error": "", "success": True}]},
]
CX2 = [
    {"CXVersion": "2.0", "hasFragments": True},
    {
        "attributeDeclarations": [
            {
                "nodes": {"name": {"a": "n"}, "length": {"d": "integer"}, "kinase": {"d": "boolean", "v": False}},
                "edges": {"interaction": {"a": "i", "v": "binds"}, "weight": {"d": "double", "a": "w"}},
            }
        ]
    },
    {"nodes": [{"id": 1, "x": 0.5, "y": 1, "v": {"n": "TP53", "represents": "hgnc:1", "length": 393}}]},
    {"edges": [{"id": 0, "s": 1, "t": 2, "v": {"w": 0.5}}, {"id": 1, "s": 0, "t": 1, "v": {"i": "activates", "w": 2}}]},
    {"nodes": [{"id": 2, "v": {"n": "MDM2", "length": 491, "peaks": [1.5, 2.0]}}]},
    {"nodes": [{"id": 0, "v": {"n": "ATM", "kinase": True}}]},
    {"status": [{"error": "", "success": True}]},
]
VOSVIEWER = {
    "config": {"terminology": {"item": "Author"}},
    "network": {
        "items": [
            {"id": 1, "label": "kim, j", "cluster": 1, "weights": {"Citations": 12}, "scores": {"Citations": 1.5}},
            {"id": 2, "label": "lee, s", "cluster": 1, "weights": {"Citations": 4}},
            {"id": 5, "label": "roy, a", "cluster": 2, "scores": {"Year": 2019.5}},
        ],
        "links": [{"source_id": 1, "target_id": 2, "strength": 3}, {"source_id": 5, "target_id": 2}],
    },
}
PROJECT = """*Partition clan
*Vertices 3
2
2
1
*Vector age
*Vertices 3
1.5 2 3
*Network village
*Vertices 3
1 "Ana"
2 "Bo"
3 "Cy"
*Arcs :1 "likes"
1 2
2: 1 3 4
*Arcslist :2 "helps"
3 1 2
*Matrix :3
0 0 0
0 0 1
0 0 0
*Arcs
2 1
*Partition clan
*Vertices 3
7
8
9
"""
NESTED = """<graphml><key id="c" for="all" attr.name="colour"/>
<key id="w" for="edge" attr.name="weight" attr.type="int"><default>2</default></key>
<graph edgedefault="directed">
<node id="a"><data key="c">red</data><port name="p"><data key="c">blue</data><port name="q"/></port></node>
<node id="b"><port name="p"><data key="c">blue</data></port>
<graph edgedefault="undirected"><node id="c"/><node id="d"/><edge source="c" target="d"/></graph></node>
<edge source="a" target="b" sourceport="p"><data key="w">5</data></edge>
</graph></graphml>"""
DYNAMIC = """<gexf><graph mode="dynamic">
<attributes class="edge" mode="dynamic"><attribute id="weight" title="Weight" type="float"/></attributes>
<nodes><node id="a"/><node id="b"/><node id="c"/></nodes><edges>
<edge source="a" target="b"><attvalues><attvalue for="weight" value="3" start="1" end="2"/>
<attvalue for="weight" value="0" start="2" end="3"/></attvalues></edge>
<edge source="b" target="c"><attvalues><attvalue for="weight" value="5" start="10"/>
<attvalue for="weight" value="4" start="9" end="10"/></attvalues></edge>
<edge source="a" target="c"><attvalues><attvalue for="weight" value="0" start="1"/></attvalues></edge>
</edges></graph></gexf>"""
