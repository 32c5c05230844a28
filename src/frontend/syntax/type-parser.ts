/** The grammar of types and their contexts. */
import type { Signature, TypeExpr } from "./ast.ts";
import { BaseParser } from "./base-parser.ts";
import { tuple } from "./sugar.ts";
import { Name, T } from "./tokens.ts";

export abstract class TypeParser extends BaseParser {
  protected readonly signature = this.RULE("signature", (): Signature => {
    const start = this.LA(1);
    const type = tuple(this.SUBRULE(this.typeList), this.span(start));
    const context = this.OPTION(() => {
      this.CONSUME(T["::"]);
      return this.OR({
        ERR_MSG: "a context such as `(a in number)`",
        DEF: [
          { ALT: () => this.SUBRULE(this.context) },
          {
            ALT: () => {
              this.CONSUME(T["("]);
              const inner = this.SUBRULE2(this.context);
              this.CONSUME(T[")"]);
              return inner;
            },
          },
        ],
      });
    });
    return { type, context: context ?? [] };
  });

  private readonly context = this.RULE("context", (): Signature["context"] => {
    const constraints = [this.SUBRULE(this.constraint)];
    this.MANY({
      GATE: () => this.sees(T[";"], Name, T.in),
      DEF: () => {
        this.CONSUME(T[";"]);
        constraints.push(this.SUBRULE2(this.constraint));
      },
    });
    return constraints;
  });

  private readonly constraint = this.RULE("constraint", () => {
    const variable = this.SUBRULE(this.name);
    this.CONSUME(T.in);
    return { variable, typeClass: this.SUBRULE2(this.name) };
  });

  private readonly typeList = this.RULE("typeList", (): TypeExpr[] => {
    const items = [this.SUBRULE(this.arrowType)];
    this.MANY(() => {
      this.CONSUME(T[","]);
      items.push(this.SUBRULE2(this.arrowType));
    });
    return items;
  });

  private readonly arrowType = this.RULE("arrowType", (): TypeExpr => {
    const start = this.LA(1);
    const parameter = this.SUBRULE(this.atomicType);
    const result = this.OPTION(() => {
      this.CONSUME(T["->"]);
      const depth = this.descend();
      const type = this.SUBRULE(this.arrowType);
      this.ascend(depth);
      return type;
    });
    return result ? { kind: "arrow", parameter, result, span: this.span(start) } : parameter;
  });

  protected readonly atomicType = this.RULE("atomicType", (): TypeExpr => {
    const start = this.LA(1);
    const depth = this.descend();
    const type = this.OR<TypeExpr>({
      ERR_MSG: "a type",
      DEF: [
        {
          ALT: () => {
            const { name } = this.SUBRULE(this.name);
            const args = this.OPTION(() => this.SUBRULE(this.enclosedTypes)) ?? [];
            return { kind: "named", name, args, span: this.span(start) };
          },
        },
        {
          ALT: () => {
            this.CONSUME(T["["]);
            const element = this.SUBRULE(this.atomicType);
            this.CONSUME(T["]"]);
            return { kind: "sequence", element, span: this.span(start) };
          },
        },
        { ALT: () => tuple(this.SUBRULE2(this.enclosedTypes), this.span(start)) },
      ],
    });
    this.ascend(depth);
    return type;
  });

  private readonly enclosedTypes = this.RULE("enclosedTypes", (): TypeExpr[] => {
    this.CONSUME(T["("]);
    const items = this.SUBRULE(this.typeList);
    this.CONSUME(T[")"]);
    return items;
  });
}
