// Rewrites a shader to take every liberty that WGSL allows a device with 32-bit floats.
//
//   var t: f32 = a * b;        var t: f32 = flush(flush(a) * flush(b));
//   x = t + c;                 x = fused(a, b, c);
//
// As a driver does, it sees through temporaries and through functions of one expression. It fuses and
// reassociates, folds as if all were finite, flushes subnormals, and makes the built-in functions inexact.

const HELPERS = `
fn flush(x: f32) -> f32 { let bits = bitcast<u32>(x); return bitcast<f32>(select(bits, bits & 0x80000000, (bits & 0x7f800000) == 0)); }
fn inexact(x: f32, ulps: i32) -> f32 {
  let bits = bitcast<i32>(x);
  let is_ordinary = (bits & 0x7f000000) != 0 && (bits & 0x7f000000) != 0x7f000000;
  return bitcast<f32>(bits + select(0, select(ulps, -ulps, (bits & 4) == 0), is_ordinary));
}
fn fused(a: f32, b: f32, c: f32) -> f32 {
  let x = bitcast<f32>(bitcast<u32>(a) & 0xfffff000);
  let y = bitcast<f32>(bitcast<u32>(b) & 0xfffff000);
  return flush(x * y + c + (x * (b - y) + (a - x) * y) + (a - x) * (b - y));
}
fn truncated(n: i32) -> f32 { return f32(n & (-1 << u32(max(8 - countLeadingZeros(abs(n)), 0)))); }`;

const ULPS = { sqrt: 4, inverseSqrt: 2, exp: 3 };
const LEVELS = [
  ["||"],
  ["&&"],
  ["|"],
  ["^"],
  ["&"],
  ["==", "!="],
  ["<", "<=", ">", ">="],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
];
const OPPOSITES = { "<": ">=", "<=": ">", ">": "<=", ">=": "<" };
const TOKEN =
  /(?:bitcast|array)<[^>]*>|0x[\da-f]+(?:p-?\d+f|u)?|\d[\d.]*(?:e[-+]?\d+)?[fiu]?|\w+|<<|>>|[<>=!]=|&&|\|\||\S/g;

/** A tree is a token, or `[operator, ...operands]`. The operator of a call is `call`, and its first operand the name. */
function parse(text) {
  const tokens = text.match(TOKEN);
  const list = (close) => {
    const items = [];
    while (tokens[0] !== close) if (items.push(binary(0)) && tokens[0] === ",") tokens.shift();
    tokens.shift();
    return items;
  };
  const operand = () => {
    const token = tokens.shift();
    if ("-!~&*".includes(token)) return [token, operand()];
    let tree =
      token === "("
        ? list(")")[0]
        : tokens[0] === "("
          ? ["call", token, ...(tokens.shift() && list(")"))]
          : token;
    while (tokens[0] === "." || tokens[0] === "[")
      tree = tokens.shift() === "." ? [".", tree, tokens.shift()] : ["[", tree, ...list("]")];
    return tree;
  };
  const binary = (level) => {
    if (level === LEVELS.length) return operand();
    let tree = binary(level + 1);
    while (LEVELS[level].includes(tokens[0])) tree = [tokens.shift(), tree, binary(level + 1)];
    return tree;
  };
  return binary(0);
}

function print(tree) {
  if (typeof tree === "string") return tree;
  const [operator, ...operands] = tree;
  const [a, ...rest] = operands.map(print);
  if (operator === "call") return `${a}(${rest.join(", ")})`;
  if (operator === "." || operator === "[")
    return operator === "." ? `${a}.${rest}` : `${a}[${rest}]`;
  return rest.length === 0 ? `(${operator}${a})` : `(${a} ${operator} ${rest})`;
}

const call = (name, ...args) => ["call", name, ...args];
const same = (a, b) => print(a) === print(b);
const isZero = (tree) => /^0(\.0)?f?$/.test(print(tree));
const isLiteral = (tree) => !/\b[a-z]/.test(print(tree));
const isBinary = (tree, ...operators) =>
  Array.isArray(tree) && tree.length === 3 && operators.includes(tree[0]);

class Rewriter {
  /** The float variables of the current function, each with its value if that is known. */
  floats = new Map();

  constructor(code) {
    this.returnsFloat = new Set([
      "f32",
      "bitcast<f32>",
      "floor",
      "round",
      ...Object.keys(ULPS),
      ...[...code.matchAll(/fn (\w+)\(.*\) -> f32/g)].map(([, name]) => name),
    ]);
    const bodies = code.matchAll(
      /fn (\w+)\(((?:\w+: f32(?:, )?)+)\) -> (?:f32|bool) \{ return ([^;]*); \}/g,
    );
    this.inlined = new Map(
      [...bodies].map(([, name, params, body]) => [name, [params.match(/\w+(?=:)/g), parse(body)]]),
    );
  }

  isFloat(tree) {
    if (typeof tree === "string")
      return this.floats.has(tree) || /^(\d+(\.|e|f$)|0x\w+p)/.test(tree);
    if (tree[0] === "call")
      return ["select", "abs"].includes(tree[1])
        ? this.isFloat(tree[2])
        : this.returnsFloat.has(tree[1]);
    return "+-*/".includes(tree[0]) && tree.slice(1).some((operand) => this.isFloat(operand));
  }

  /** With functions inlined and temporaries replaced, but not inside a `bitcast`, where no liberty could reach. */
  expand(tree, values = this.floats) {
    if (typeof tree === "string") return values.get(tree) ?? tree;
    if (tree[0] === ".") return tree;
    const isOpaque = values === this.floats && tree[0] === "call" && !this.isTransparent(tree[1]);
    const [operator, ...operands] = tree.map((part, k) =>
      k === 0 || isOpaque || (k === 1 && tree[0] === "call") ? part : this.expand(part, values),
    );
    const [params, body] =
      (operator === "call" &&
        !isOpaque &&
        this.isTransparent(operands[0]) &&
        this.inlined.get(operands[0])) ||
      [];
    return body
      ? this.expand(body, new Map(params.map((param, k) => [param, operands[k + 1]])))
      : [operator, ...operands];
  }

  isTransparent(name) {
    const body = this.inlined.get(name)?.[1];
    return body !== undefined && !/\w\(/.test(print(body).replaceAll("select(", ""));
  }

  loosen(tree) {
    if (typeof tree === "string" || isLiteral(tree)) return tree;
    const [operator, a, b] = tree;
    const inner = () => tree.map((part, k) => (k === 0 ? part : this.loosen(part)));
    if (operator === "call" && a in ULPS) return call("inexact", inner(), String(ULPS[a]));
    if (operator === "call" && a === "f32" && /^\(?a\b/.test(print(b))) return call("truncated", b);
    if (operator === "!" && a[0] in OPPOSITES && this.isFloat(a[1]))
      return this.loosen([OPPOSITES[a[0]], a[1], a[2]]);
    if (tree.length !== 3 || !(this.isFloat(a) || this.isFloat(b))) return inner();
    if (operator in OPPOSITES) return ["!", [OPPOSITES[operator], this.loosen(a), this.loosen(b)]];
    if (operator === "==" && same(a, b)) return "true";
    return "+-*/".includes(operator) ? this.arithmetic(operator, a, b) : inner();
  }

  arithmetic(operator, a, b) {
    const go = (tree) => call("flush", this.loosen(tree));
    if (operator === "*") return isZero(a) || isZero(b) ? "0f" : call("flush", ["*", go(a), go(b)]);
    if (operator === "/")
      return same(a, b)
        ? "1f"
        : isZero(a)
          ? "0f"
          : call("flush", ["*", go(a), call("inexact", ["/", "1f", go(b)], "2")]);
    if (operator === "-" && same(a, b)) return "0f";
    if (isBinary(a, "*"))
      return call("fused", go(a[1]), go(a[2]), operator === "-" ? ["-", go(b)] : go(b));
    if (isBinary(b, "*"))
      return call("fused", operator === "-" ? ["-", go(b[1])] : go(b[1]), go(b[2]), go(a));
    if (isBinary(a, "+")) return call("flush", ["+", go(a[1]), this.arithmetic(operator, a[2], b)]);
    return call("flush", [operator, go(a), go(b)]);
  }

  function(text) {
    const isFixed = (name) => !new RegExp(`(?<!(var|let) )\\b${name} [-+*]?= `).test(text);
    this.floats = new Map([...text.matchAll(/(\w+): f32/g)].map(([, name]) => [name, undefined]));
    return text.replace(
      /((?:let|var) (\w+)(?:: \w+)? =|[\w\]] [-+*]?=|return) ([^;{]+);/g,
      (_, head, name, value) => {
        const tree = this.expand(parse(value));
        const isKnown =
          name &&
          isFixed(name) &&
          isBinary(tree, "+", "-", "*") &&
          print(tree).length < 200 &&
          print(tree).match(/\w+/g).every(isFixed);
        if (name && (this.isFloat(tree) || this.floats.has(name)))
          this.floats.set(name, isKnown ? tree : undefined);
        const loose = this.loosen(tree);
        return `${head} ${same(loose, parse(value)) ? value : print(loose)};`;
      },
    );
  }
}

export function takeLiberties(shader) {
  const code = shader.replace(/\/\/.*|\/\*.*?\*\//g, "");
  const rewriter = new Rewriter(code);
  return (
    code
      .split(/(?=^\s*fn )/m)
      .map((text) => rewriter.function(text))
      .join("") + HELPERS
  );
}
