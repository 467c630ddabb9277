// Draws a model as the grammar highlights it: node tools/picture.js tools/picture.nsc > ../../docs/highlighting.svg

const fs = require("fs");
const { escaped } = require("../src/page");
const { tokenise } = require("./scopes");

/** The first that starts a token's scope gives its colour. */
const COLOURS = Object.entries({
  comment: "#6e7781",
  "keyword.operator": "#57606a",
  keyword: "#8250df",
  storage: "#cf222e",
  "entity.name": "#116329",
  "variable.other.enummember": "#953800",
  constant: "#0550ae",
  support: "#0550ae",
  string: "#0a3069",
});
const [COLUMN, LINE, MARGIN] = [8.5, 20, 20];

function span([text, scope]) {
  const colour = COLOURS.find(([start]) => scope.startsWith(start))?.[1];
  return colour ? `<tspan fill="${colour}">${escaped(text)}</tspan>` : escaped(text);
}

async function draw(text) {
  const lines = await tokenise(text);
  const width = Math.ceil(COLUMN * Math.max(...text.split("\n").map((line) => line.length))) + 2 * MARGIN;
  const height = LINE * lines.length + 2 * MARGIN;
  const rows = lines.map(
    (tokens, i) => `<text xml:space="preserve" x="${MARGIN}" y="${MARGIN + LINE * i + 15}">${tokens.map(span).join("")}</text>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<rect width="100%" height="100%" rx="8" fill="#f6f8fa"/>
<g font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14" fill="#1f2328">
${rows.join("\n")}
</g>
</svg>`;
}

draw(fs.readFileSync(process.argv[2], "utf8").trimEnd().replaceAll("\r", "")).then(console.log);
