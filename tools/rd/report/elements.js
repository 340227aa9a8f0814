// Builds the page's elements. Strings only ever become text nodes, so names stay text.

const byId = id => document.getElementById(id);
const indices = list => list.map((_, i) => i);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) node[name] = value;
    else if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(child => child !== null));
  return node;
}

function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

// `rows` are arrays of a heading's content and then td elements.
function table(headings, rows) {
  return html('table', {},
    html('thead', {}, html('tr', {}, headings.map(content => html('th', {}, content)))),
    html('tbody', {}, rows.map(([heading, ...cells]) =>
      html('tr', {}, html('th', {scope: 'row'}, heading), cells))));
}

function link(content, onclick) {
  return html('button', {class: 'link', onclick}, content);
}

function count(number, noun) {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

// About three significant digits, and a true minus sign.
function figure(value) {
  if (value === null) return '–';
  const size = Math.abs(value);
  const text = size >= 100 ? value.toFixed(0) : size >= 10 ? value.toFixed(1) :
    size >= 0.1 || size === 0 ? value.toFixed(2) : value.toPrecision(2);
  return text.replace('-', '−');
}

function signed(value) {
  return (value > 0 ? '+' : '') + figure(value);
}
