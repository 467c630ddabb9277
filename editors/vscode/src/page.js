// The preview's page. It runs no script, and shows the drawing as an image, in which nothing can run or load.

function escaped(text) {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function page({ title = "", note = "", svg }) {
  const source = svg && `data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>img { max-width: 100%; padding: 1em; box-sizing: border-box; background: white; }</style>
</head>
<body>
<h2>${escaped(title)}</h2>
<p>${escaped(note)}</p>
${source ? `<img alt="The states and transitions of ${escaped(title)}" src="${source}">` : ""}
</body>
</html>`;
}

module.exports = { escaped, page };
