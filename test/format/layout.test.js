import { expect, test } from "vitest";
import { format } from "./harness.js";

test.for([
  ["operators", "x=1+-2*#v;y=- -x;", "x = 1 + -2 * #v;\ny = - -x;"],
  ["spelling", "LET A=(.5,007,1E3,2l) IN ((A))$", "LET A = (.5, 007, 1E3, 2l) IN ((A)) $"],
  ["sugar", "{*x:x in v;w|x>0};{x in v|x};", "{* x : x in v; w | x > 0};\n{x in v | x};"],
  ["ranges", "[0 : n]++[0:n-1:2];", "[0:n] ++ [0 : n - 1 : 2];"],
  ["calls", "g (a , k:=1) [0];sum v;g(' +);", "g(a, k := 1)[0];\nsum v;\ng('+);"],
  ["empty sequences", "[ ]int,[](int,a),[][int];", "[] int, [] (int, a), [] [int];"],
  ["names with `!`", "v[!a-b ],(!c );", "v[!a-b ], (!c);"],
  ["a blank char", "if a then ` \nelse `\t;", "if a then `  else `\t;"],
  ["types", 'function g x:a->a::a in any"d"=x;', 'function g x : a -> a :: a in any "d" = x;'],
  ["datatypes", "datatype p (a,int)::(a in any);", "datatype p(a, int) :: (a in any);"],
  ["commands", "set  a  b;exit; 1+ )\n\n", "set  a  b;\nexit;\n1+ )"],
  ["blank lines", "\n\na;\n\n\n\nb;\nc;\n\n", "a;\n\nb;\nc;"],
  ["comments", "%a%\n\n\nx=%b%1;   %c%\n   %d\n  e%", "%a%\n\nx = %b% 1; %c%\n%d\n  e%"],
  ["several bindings", "let a=1;b=2; in a;", "let a = 1;\n    b = 2;\nin a;"],
  ["a run of `let`", "let a=1 in let b=2 in a;", "let a = 1\nin let b = 2\nin a;"],
  ["`else if`", "if a then 1 else if b then 2 else 3;", "if a then 1\nelse if b then 2\nelse 3;"],
  ["a break before `else`", "x=if a then 1\nelse 2;", "x = if a then 1\n    else 2;"],
  ["the rows of a matrix", "[[1,2],\n[3,4],[5,6]];", "[[1, 2],\n [3, 4],\n [5, 6]];"],
])("lays out %s", ([, text, expected]) => {
  expect(format(text)).toBe(`${expected}\n`);
});

test("a long line breaks before `:`, `|` and operators, and lines up", () => {
  const [a, b, c] = [..."abc"].map((letter) => letter.repeat(45));
  expect(format(`function g(v)=sum({${a}+${b}+${c}:x in ${a}|${b}>${c}});`)).toBe(
    `function g(v) =
  sum({${a} + ${b}
       + ${c}
       : x in ${a}
       | ${b}
         > ${c}});
`,
  );
});

test("a comment at the end of a line does not count towards its width", () => {
  const text = `x = g(1, 2); % ${"long ".repeat(30)}%\n`;
  expect(format(text)).toBe(text);
});

test("an empty file stays empty", () => {
  expect(format(" \n")).toBe("");
});

test.for([
  ["a sequence", `[${"1,".repeat(20_000)}1];`],
  ["a chain", `${"1+".repeat(20_000)}1;`],
  ["a run of `let`", `${"let a=1 in ".repeat(5000)}a;`],
  ["a nest", `${"g(1,".repeat(100)}1${")".repeat(100)};`],
])("%s may be as large as the parser allows", ([, text]) => {
  expect(format(text).replace(/\s/g, "")).toBe(text.replace(/\s/g, ""));
});
