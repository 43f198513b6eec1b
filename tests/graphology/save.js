// Read a graph file, add a column, delete the nodes named, and print GEXF as Gephi Lite exports it.
const fs = require("fs");
const Graph = require("graphology");
const gexf = require("graphology-gexf");
const graphml = require("graphology-graphml");

const [path, ...deleted] = process.argv.slice(2);
const parser = path.endsWith(".gexf") ? gexf : graphml;
const graph = parser.parse(Graph, fs.readFileSync(path, "utf8"));
graph.forEachNode((node) => graph.setNodeAttribute(node, "modularityClass", node % 3));
deleted.forEach((node) => graph.dropNode(node));
console.log(gexf.write(graph));
