// Read a graph file, add a column, delete the nodes named, and print GEXF as Gephi Lite exports it.
const Graph = require("graphology");
const [path, ...deleted] = process.argv.slice(2);
const parser = require(path.endsWith(".gexf") ? "graphology-gexf" : "graphology-graphml");
const graph = parser.parse(Graph, require("fs").readFileSync(path, "utf8"));
graph.forEachNode((node) => graph.setNodeAttribute(node, "modularityClass", node % 3));
deleted.forEach((node) => graph.dropNode(node));
console.log(require("graphology-gexf").write(graph));
