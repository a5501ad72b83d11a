//! Draws the text of a program of loops and writes in place, which the macro can compile.
//!
//! Every list has at least three items, so an index below three is always valid.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Float,
    Array,
    Slice,
    Vector,
    Grid,
    Record,
    Optional,
    Closure,
}

use Type::{Array, Closure, Float, Grid, Optional, Record, Slice, Vector};

const LISTS: &[Type] = &[Array, Slice, Vector];
const OWNED: &[Type] = &[Float, Float, Array, Vector, Vector, Grid, Record, Optional];

/// Leaves only the loops and the callees of a function to be compiled.
const ONLY_TAPED: &str = "let _ = std::collections::BTreeMap::from([(0, x[0])]);";

/// Shared by all programs.
pub const PRELUDE: &str = "#[ad_runtime::differentiate]\n#[derive(Clone)]\n\
    pub struct R { a: f64, v: Vec<f64>, p: [f64; 3] }\n";

/// A variable or a part of one. A `#` in `text` stands for an index.
#[derive(Clone)]
struct Place {
    root: String,
    text: String,
    ty: Type,
    mutable: bool,
}

#[derive(Clone, Default)]
struct Scope {
    places: Vec<Place>,
    indices: Vec<String>,
    labels: Vec<String>,
    /// What a `return` yields, where one is allowed.
    result: Option<Type>,
}

impl Scope {
    fn add(&mut self, root: &str, text: &str, ty: Type, mutable: bool) {
        self.places.push(Place {
            root: root.to_owned(),
            text: text.to_owned(),
            ty,
            mutable,
        });
        let parts: &[_] = match ty {
            Array | Slice | Vector => &[("[#]", Float)],
            Grid => &[("[#]", Vector)],
            Record => &[(".a", Float), (".v", Vector), (".p", Array)],
            _ => &[],
        };
        for (suffix, ty) in parts {
            self.add(root, &format!("{text}{suffix}"), *ty, mutable);
        }
    }

    /// While `place` is borrowed mutably.
    fn without(&self, place: &Place) -> Self {
        let mut scope = self.clone();
        scope.places.retain(|other| other.root != place.root);
        scope
    }

    /// While `place` is borrowed.
    fn frozen(&self, place: &Place) -> Self {
        let mut scope = self.clone();
        for other in &mut scope.places {
            other.mutable &= other.root != place.root;
        }
        scope
    }
}

struct Helper {
    name: String,
    /// Each with whether it is `&mut`.
    parameters: Vec<(Type, bool)>,
    result: Type,
}

struct Writer<'a> {
    rng: &'a mut Rng,
    names: usize,
    helpers: Vec<Helper>,
}

fn spelling(ty: Type) -> &'static str {
    match ty {
        Float => "f64",
        Array => "[f64; 3]",
        Slice => "[f64]",
        Vector => "Vec<f64>",
        Grid => "Vec<Vec<f64>>",
        Record => "R",
        Optional => "Option<f64>",
        Closure => "impl Fn(f64) -> f64",
    }
}

impl Writer<'_> {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn index(&mut self, scope: &Scope) -> String {
        match self.rng.usize(..3) {
            offset if scope.indices.is_empty() || self.rng.u8(..4) == 0 => offset.to_string(),
            0 => format!("{} % 3", self.pick(&scope.indices)),
            offset => format!("({} + {offset}) % 3", self.pick(&scope.indices)),
        }
    }

    fn place(&mut self, scope: &Scope, types: &[Type], mutable: bool) -> Option<Place> {
        let fits = |place: &&Place| types.contains(&place.ty) && (place.mutable || !mutable);
        let fitting: Vec<_> = scope.places.iter().filter(fits).collect();
        let mut place = (*self.rng.choice(&fitting)?).clone();
        while place.text.contains('#') {
            place.text = place.text.replacen('#', &self.index(scope), 1);
        }
        Some(place)
    }

    fn read(&mut self, scope: &Scope, types: &[Type]) -> Option<String> {
        Some(self.place(scope, types, false)?.text)
    }

    fn condition(&mut self, scope: &Scope) -> String {
        match self.rng.u8(..6) {
            0 | 1 => format!("{} == {}", self.index(scope), self.rng.u8(..3)),
            2 => {
                let (left, right) = (self.condition(scope), self.condition(scope));
                format!("({left} {} {right})", self.pick(&["&&", "||"]))
            }
            _ => format!("{} > {}", self.float(scope, 1), self.float(scope, 0)),
        }
    }

    fn float(&mut self, scope: &Scope, depth: u32) -> String {
        let drawn = match depth {
            0 if self.rng.u8(..12) == 0 => None,
            0 => self.read(scope, &[Float]),
            _ => (0..20).find_map(|_| self.operation(scope, depth - 1)),
        };
        drawn.unwrap_or_else(|| format!("0.{}_f64", self.rng.u8(1..100)))
    }

    /// A closure's body may only read.
    fn closure(&mut self, scope: &Scope, names: &[&str], depth: u32) -> String {
        let mut inner = Scope {
            indices: scope.indices.clone(),
            ..Scope::default()
        };
        inner.places.extend(scope.places.iter().map(|place| Place {
            mutable: false,
            ..place.clone()
        }));
        format!(
            "({} + {}).sin()",
            names.join(" * "),
            self.float(&inner, depth)
        )
    }

    /// An iterator over floats, of at least one item.
    fn items(&mut self, scope: &Scope, depth: u32) -> Option<String> {
        let (list, other) = (self.read(scope, LISTS)?, self.read(scope, LISTS)?);
        let (a, b) = (self.name("a"), self.name("b"));
        let (one, two) = (
            self.closure(scope, &[&a], depth),
            self.closure(scope, &[&a, &b], depth),
        );
        Some(match self.rng.u8(..7) {
            0 => format!("{list}.iter().zip({other}.iter().rev()).map(|(&{a}, &{b})| {two})"),
            1 => format!("{list}.iter().chain({other}.iter()).map(|&{a}| {one})"),
            2 => format!("{list}.windows(2).map(|w| (w[0] * w[1]).sin())"),
            3 => format!("{list}[1..].iter().copied()"),
            4 => format!("{list}.iter().enumerate().map(|(k, &{a})| {one} / (k + 1) as f64)"),
            _ => {
                let adaptor = self.pick(&["", ".rev()", ".skip(1)", ".take(2)", ".step_by(2)"]);
                format!("{list}.iter(){adaptor}.map(|&{a}| {one})")
            }
        })
    }

    fn operation(&mut self, scope: &Scope, depth: u32) -> Option<String> {
        let (a, b) = (self.float(scope, depth), self.float(scope, 0));
        Some(match self.rng.u8(..22) {
            0..=3 => format!("({a} * {b})"),
            4 => format!("({b} {} {a})", self.pick(&["+", "-"])),
            5 => format!("({b} / (1.5 + {a}.powi(2)))"),
            6 | 7 => format!(
                "{a}.{}()",
                self.pick(&["sin", "cos", "tanh", "atan", "abs"])
            ),
            8 => format!("{a}.{}({b})", self.pick(&["max", "min"])),
            9 => format!(
                "({a}.abs() + 0.5).{}()",
                self.pick(&["sqrt", "ln", "recip"])
            ),
            10 => format!("(if {} {{ {a} }} else {{ {b} }})", self.condition(scope)),
            11 => {
                let end = self.pick(&[
                    "sum::<f64>()",
                    "filter(|t| *t > 0.1).sum::<f64>()",
                    "product::<f64>()",
                    "fold(0.3_f64, |s, t| (s * t).cos())",
                ]);
                format!("{}.{end}", self.items(scope, 0)?)
            }
            12 | 13 => format!("{}({a})", self.read(scope, &[Closure])?),
            14 => format!("{}.unwrap_or({a})", self.read(scope, &[Optional])?),
            15 => format!("({a} * {0}[{0}.len() - 1])", self.read(scope, LISTS)?),
            16 | 17 => {
                // A write between two reads of the same place.
                let place = self.place(scope, &[Float], true)?.text;
                format!("({place} * {{ {place} = {a}.sin(); {b} }} + {place})")
            }
            18 => format!(
                "std::mem::replace(&mut {}, 0.4)",
                self.place(scope, &[Float], true)?.text
            ),
            _ => self.call(scope, Some(Float))?,
        })
    }

    fn value(&mut self, scope: &Scope, ty: Type) -> String {
        let drawn = match (self.rng.u8(..6), ty) {
            (_, Float) => Some(self.float(scope, 2)),
            (0, _) => self.call(scope, Some(ty)),
            (1, Array | Optional) => self.read(scope, &[ty]),
            (1 | 2, Vector | Grid | Record) => {
                self.read(scope, &[ty]).map(|text| text + ".clone()")
            }
            (2, Array) => self
                .read(scope, &[ty])
                .map(|text| format!("{text}.map(|t| {})", self.closure(scope, &["t"], 0))),
            (3, Vector) => self.read(scope, LISTS).map(|text| {
                format!(
                    "{text}.iter().map(|&t| {}).collect::<Vec<f64>>()",
                    self.closure(scope, &["t"], 0)
                )
            }),
            (4, Vector) => self.read(scope, LISTS).map(|text| text + ".to_vec()"),
            _ => None,
        };
        drawn.unwrap_or_else(|| {
            let [a, b, c] = [1, 0, 0].map(|depth| self.float(scope, depth));
            match ty {
                Array => format!("[{a}, {b}, {c}]"),
                Vector if self.rng.bool() => format!("vec![{a}; 3]"),
                Vector => format!("vec![{a}, {b}, {c}]"),
                Grid => format!("vec![{}; 3]", self.value(scope, Vector)),
                Record => format!(
                    "(R {{ a: {a}, v: {}, p: {} }})",
                    self.value(scope, Vector),
                    self.value(scope, Array)
                ),
                _ => format!("(if {b} > {c} {{ Some({a}) }} else {{ None }})"),
            }
        })
    }

    fn call(&mut self, scope: &Scope, result: Option<Type>) -> Option<String> {
        let fits = |helper: &&Helper| result.is_none_or(|ty| ty == helper.result);
        let helper = self
            .rng
            .choice(self.helpers.iter().filter(fits).collect::<Vec<_>>())?;
        let (name, parameters) = (helper.name.clone(), helper.parameters.clone());
        let (mut scope, mut arguments) = (scope.clone(), Vec::new());
        let mut shared: Option<Place> = None;
        // The `&mut` parameters come first.
        for (ty, mutable) in parameters {
            let types = if ty == Slice { LISTS } else { &[ty] };
            arguments.push(match ty {
                _ if mutable => {
                    let place = self.place(&scope, types, true)?;
                    scope = scope.without(&place);
                    format!("&mut {}", place.text)
                }
                Float => self.float(&scope, 0),
                Closure => {
                    let depth = self.rng.u32(..2);
                    format!("|t: f64| {}", self.closure(&scope, &["t"], depth))
                }
                _ => {
                    let again = shared
                        .take()
                        .filter(|place| types.contains(&place.ty) && self.rng.bool());
                    let place = again.or_else(|| self.place(&scope, types, false))?;
                    format!("&{}", shared.insert(place).text)
                }
            });
        }
        Some(format!("{name}({})", arguments.join(", ")))
    }

    fn declaration(&mut self, scope: &mut Scope, ty: Type) -> String {
        let (name, value) = (self.name("v"), self.value(scope, ty));
        scope.add(&name, &name, ty, true);
        format!("let mut {name}: {} = {value};\n", spelling(ty))
    }

    fn write(&mut self, scope: &Scope) -> Option<String> {
        let place = self.place(scope, &[Float], true)?.text;
        let depth = self.rng.u32(..3);
        let value = self.float(scope, depth);
        Some(match self.rng.u8(..8) {
            0 | 1 => format!("{place} += {value};"),
            2 => format!("{place} -= {value};"),
            3 => format!("{place} *= {value}.cos();"),
            4 => format!("{place} /= 2.0 + {value}.sin();"),
            5 => format!("{place} = ({place} * {value}).sin() + 0.3;"),
            _ => format!("{place} = {value};"),
        })
    }

    /// A statement on whole values.
    fn rearrangement(&mut self, scope: &Scope) -> Option<String> {
        let ty = self.pick(OWNED);
        let place = self.place(scope, &[ty], true)?;
        let (text, rest) = (&place.text, scope.without(&place));
        Some(match (self.rng.u8(..8), ty) {
            (0 | 1, _) => format!(
                "std::mem::swap(&mut {text}, &mut {});",
                self.place(&rest, &[ty], true)?.text
            ),
            (2 | 3, Vector) => format!(
                "if {text}.len() < 6 {{ let t = {}; {text}.push(t); }}",
                self.float(scope, 1)
            ),
            (2 | 3, Grid) => format!("{text}.push({});", self.value(&rest, Vector)),
            (4, Vector | Array | Grid) => {
                format!("{text}.swap({}, {});", self.index(scope), self.index(scope))
            }
            (5, Vector) => format!("{text}[1..].fill({});", self.float(&rest, 1)),
            (6, Vector) => format!(
                "{text}[..2].copy_from_slice(&{}[1..3]);",
                self.read(&rest, LISTS)?
            ),
            (7, Vector) => format!(
                "{text}.clear(); {text}.extend_from_slice(&{});",
                self.read(&rest, LISTS)?
            ),
            _ => format!("{text} = {};", self.value(scope, ty)),
        })
    }

    fn exit(&mut self, scope: &Scope) -> Option<String> {
        let exit = match self.rng.u8(..6) {
            0 => format!("return {}", self.outcome(scope, scope.result?)),
            kind => {
                let label = self.rng.choice(&scope.labels)?;
                format!("{} {label}", if kind < 3 { "break" } else { "continue" })
            }
        };
        let before = self
            .write(scope)
            .filter(|_| self.rng.bool())
            .unwrap_or_default();
        Some(format!(
            "if {} {{ {before} {exit}; }}",
            self.condition(scope)
        ))
    }

    fn cycle(&mut self, scope: &Scope, depth: u32) -> Option<String> {
        let (i, label, item) = (self.name("i"), self.name("'l"), self.name("e"));
        let mut inner = scope.clone();
        let head = match self.rng.u8(..10) {
            0 => format!(
                "let mut {i}: usize = 0; {label}: while {i} < 3 && {} < 0.9 {{ {i} += 1;",
                self.float(scope, 1)
            ),
            1 => format!(
                "let mut {i}: usize = 0; {label}: loop {{ {i} += 1; if {i} > n {{ break; }}"
            ),
            2 | 3 => {
                let list = self.place(scope, &[Vector, Slice], true)?;
                inner = scope.without(&list);
                inner.add(&item, &format!("(*{item})"), Float, true);
                format!(
                    "{label}: for ({i}, {item}) in {}.iter_mut().enumerate() {{",
                    list.text
                )
            }
            4 => {
                let list = self.place(scope, LISTS, false)?;
                inner = scope.frozen(&list);
                inner.add(&item, &item, Float, false);
                format!(
                    "{label}: for ({i}, &{item}) in {}.iter().enumerate() {{",
                    list.text
                )
            }
            _ => {
                let triangle = format!("0..=1_usize.max({})", self.index(scope));
                let range = self.pick(&[
                    "0..n",
                    "0..n",
                    "0..3_usize",
                    "(0..n).rev()",
                    "(0..n + 1).step_by(2)",
                    &triangle,
                ]);
                format!("{label}: for {i} in {range} {{")
            }
        };
        inner.indices.push(i);
        inner.labels.push(label);
        Some(format!("{head}\n{}}}", self.block(&inner, depth)))
    }

    /// A statement with blocks inside.
    fn compound(&mut self, scope: &Scope, depth: u32) -> Option<String> {
        let name = self.name("r");
        Some(match self.rng.u8(..12) {
            0 => format!(
                "if {} {{\n{}}} else {{\n{}}}",
                self.condition(scope),
                self.block(scope, depth),
                self.block(scope, 0)
            ),
            1 => format!(
                "match {} {{\n0 => {{\n{}}}\n1 => {{}}\n_ => {{\n{}}}\n}}",
                self.index(scope),
                self.block(scope, 0),
                self.block(scope, depth)
            ),
            2 => {
                let mut inner = scope.clone();
                inner.add(&name, &name, Float, false);
                format!(
                    "if let Some({name}) = {} {{\n{}}}",
                    self.read(scope, &[Optional])?,
                    self.block(&inner, depth)
                )
            }
            3 => {
                // A borrow whose target is known only at run time.
                let (first, second) = (
                    self.place(scope, &[Vector], false)?,
                    self.place(scope, &[Vector], false)?,
                );
                let mut inner = scope.frozen(&first).frozen(&second);
                inner.add(&name, &format!("(*{name})"), Vector, false);
                format!(
                    "{{ let {name} = if {} {{ &{} }} else {{ &{} }};\n{}}}",
                    self.condition(scope),
                    first.text,
                    second.text,
                    self.block(&inner, depth)
                )
            }
            4 => {
                let list = self.place(scope, &[Vector, Slice], true)?;
                let mut inner = scope.without(&list);
                inner.add(&name, &format!("{name}[0]"), Float, true);
                inner.add(&format!("{name}h"), &format!("{name}h[# % 2]"), Float, true);
                format!(
                    "{{ let ({name}, {name}h) = {}.split_at_mut(1);\n{}}}",
                    list.text,
                    self.block(&inner, depth)
                )
            }
            5 => {
                let place = self.place(scope, &[Float, Record, Vector], true)?;
                let mut inner = scope.without(&place);
                inner.add(&name, &format!("(*{name})"), place.ty, true);
                format!(
                    "{{ let {name} = &mut {};\n{}}}",
                    place.text,
                    self.block(&inner, depth)
                )
            }
            _ => self.cycle(scope, depth)?,
        })
    }

    fn statement(&mut self, scope: &mut Scope, depth: u32) -> String {
        loop {
            let drawn = match self.rng.u8(..16) {
                0 | 1 => {
                    let ty = self.pick(OWNED);
                    return self.declaration(scope, ty);
                }
                2..=5 => self.write(scope),
                6 | 7 => self.rearrangement(scope),
                8 | 9 => self.exit(scope),
                10 | 11 => self.call(scope, None).map(|call| call + ";"),
                _ => depth
                    .checked_sub(1)
                    .and_then(|depth| self.compound(scope, depth)),
            };
            if let Some(text) = drawn {
                return text + "\n";
            }
        }
    }

    /// It ends in a write, so that what it declares matters.
    fn block(&mut self, scope: &Scope, depth: u32) -> String {
        let mut scope = scope.clone();
        let text: String = (0..self.rng.u8(1..4))
            .map(|_| self.statement(&mut scope, depth))
            .collect();
        text + &self.write(&scope).unwrap_or_default() + "\n"
    }

    /// A float reads most of what can have changed, and not linearly.
    fn outcome(&mut self, scope: &Scope, ty: Type) -> String {
        let mut text = self.value(scope, ty);
        let is_read = |place: &&Place| ty == Float && place.mutable && place.ty == Float;
        for place in scope.places.iter().filter(is_read) {
            let [a, b] = [(); 2].map(|()| place.text.replace('#', &self.index(scope)));
            if self.rng.u8(..4) > 0 {
                text += &format!(" + {a}.sin() * {b}");
            }
        }
        text
    }

    fn body(&mut self, mut scope: Scope, variables: u32, depth: u32) -> String {
        let mut text = self.declaration(&mut scope, Float);
        for _ in 0..variables {
            let ty = self.pick(OWNED);
            text += &self.declaration(&mut scope, ty);
        }
        text += &self.statement(&mut scope, depth);
        if depth > 0 {
            text += &(0..).find_map(|_| self.cycle(&scope, depth - 1)).unwrap();
        }
        text += &self.statement(&mut scope, depth.min(1));
        text + &self.outcome(&scope, scope.result.unwrap())
    }

    fn helper(&mut self) -> String {
        let (name, result) = (
            self.name("g"),
            self.pick(&[Float, Float, Float, Vector, Record, Optional]),
        );
        let mut parameters = Vec::new();
        for _ in 0..self.rng.u8(..3) {
            parameters.push((
                self.pick(&[Float, Slice, Slice, Vector, Record, Grid, Array]),
                true,
            ));
        }
        for _ in 0..self.rng.u8(1..4) {
            parameters.push((self.pick(&[Float, Slice, Slice, Slice, Record]), false));
        }
        if self.rng.u8(..3) == 0 {
            parameters.push((Closure, false));
        }
        let mut scope = Scope {
            result: Some(result),
            ..Scope::default()
        };
        let mut list = String::new();
        for &(ty, mutable) in &parameters {
            let name = self.name("p");
            let (borrow, text) = match ty {
                _ if mutable => ("&mut ", format!("(*{name})")),
                Float | Closure => ("", name.clone()),
                _ => ("&", format!("(*{name})")),
            };
            scope.add(&name, &text, ty, mutable);
            list += &format!("{name}: {borrow}{}, ", spelling(ty));
        }
        let depth = self.rng.u32(..2);
        let body = self.body(scope, 0, depth);
        let text = format!(
            "#[differentiate]\nfn {name}({list}) -> {} {{\nlet n: usize = 2;\n{body}\n}}\n",
            spelling(result)
        );
        self.helpers.push(Helper {
            name,
            parameters,
            result,
        });
        text
    }
}

/// Helpers, then `f`, and `taped`, which is `f` on the tape.
pub fn program(rng: &mut Rng) -> String {
    let mut writer = Writer {
        rng,
        names: 0,
        helpers: Vec::new(),
    };
    let helpers: String = (0..writer.rng.u8(..4)).map(|_| writer.helper()).collect();
    let mut scope = Scope {
        result: Some(Float),
        ..Scope::default()
    };
    scope.add("x", "(*x)", Slice, false);
    scope.add("y", "(*y)", Slice, true);
    let body = writer.body(scope, 3, 2);
    let signature = "(x: &[f64], y: &mut [f64], n: usize) -> f64";
    format!(
        "{helpers}#[differentiate(hvp)]\npub fn f{signature} {{\n{body}\n}}\n\
         #[differentiate(hvp, compile = false)]\npub fn taped{signature} {{ f(x, y, n) }}\n\
         #[differentiate]\npub fn mixed{signature} {{\n{ONLY_TAPED}\n{body}\n}}\n"
    )
}
