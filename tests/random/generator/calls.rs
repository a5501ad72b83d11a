//! Draws the text of a program made of small functions and operators.
//!
//! Each constant stands between `«` and `»`, so that the same text can be made to run on duals.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Float,
    Vector,
    Array,
    Pair,
}

const TYPES: [Type; 6] = [
    Type::Float,
    Type::Float,
    Type::Vector,
    Type::Vector,
    Type::Array,
    Type::Pair,
];

impl Type {
    fn name(self) -> &'static str {
        match self {
            Self::Float => "f64",
            Self::Vector => "V",
            Self::Array => "[f64; N]",
            Self::Pair => "(f64, V)",
        }
    }
}

/// A variable, or what it points to. A `#` in `text` stands for an index.
#[derive(Clone)]
struct Variable {
    name: String,
    text: String,
    ty: Type,
    mutable: bool,
}

#[derive(Clone)]
struct Scope {
    variables: Vec<Variable>,
    indices: Vec<&'static str>,
}

impl Scope {
    fn add(&mut self, name: &str, text: &str, ty: Type, mutable: bool) {
        let (name, text) = (name.to_owned(), text.to_owned());
        self.variables.push(Variable {
            name,
            text,
            ty,
            mutable,
        });
    }

    fn without(&self, name: &str) -> Self {
        let mut rest = self.clone();
        rest.variables.retain(|variable| variable.name != name);
        rest
    }

    fn with_index(&self, name: &'static str) -> Self {
        let mut inner = self.clone();
        inner.indices.push(name);
        inner
    }
}

/// A function of a value, a shared reference, an index and perhaps a mutable reference.
#[derive(Clone, Copy)]
struct Helper {
    value: Type,
    shared: Type,
    written: Option<Type>,
    result: Type,
}

struct Generator<'r> {
    rng: &'r mut Rng,
    helpers: Vec<Helper>,
    has_operators: bool,
    names: usize,
}

pub fn program(rng: &mut Rng) -> String {
    let mut generator = Generator {
        rng,
        helpers: Vec::new(),
        has_operators: false,
        names: 0,
    };
    let mut text = generator.vector_type();
    generator.has_operators = true;
    for _ in 0..3 {
        text += &generator.helper();
    }
    text + &generator.main()
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.rng.u32(..bound as u32) as usize
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn vector_type(&mut self) -> String {
        let mut scope = Scope {
            variables: Vec::new(),
            indices: vec!["0", "1", "2"],
        };
        scope.add("self", "(*self)", Type::Vector, true);
        scope.add("o", "o", Type::Vector, false);
        let (reads, writes) = (
            self.expr(&scope, Type::Float, 2),
            self.statements(&mut scope, 2, 1),
        );
        format!(
            "const N: usize = 3;\nconst HALF: f64 = «1.0 / 2.0»;\n\
             #[differentiate]\n#[derive(Clone, Copy)]\nstruct V {{ x: f64, y: f64 }}\n\
             #[differentiate]\nimpl V {{\n\
             fn new(x: f64, y: f64) -> Self {{ Self {{ x, y }} }}\n\
             fn mix(&self, o: V) -> f64 {{ {reads} }}\n\
             fn turn(&mut self, o: V) {{ {writes} }}\n}}\n\
             #[differentiate]\nimpl Add for V {{ type Output = V; fn add(self, o: V) -> V {{ V::new(self.x + o.x, self.y + o.y) }} }}\n\
             #[differentiate]\nimpl Sub<&V> for &V {{ type Output = V; fn sub(self, o: &V) -> V {{ V {{ y: self.y - o.y, x: self.x - o.x }} }} }}\n\
             #[differentiate]\nimpl Mul<f64> for V {{ type Output = V; fn mul(mut self, k: f64) -> V {{ self.x *= k; self.y *= k; self }} }}\n\
             #[differentiate]\nimpl Mul for V {{ type Output = V; fn mul(self, V {{ x, y }}: V) -> V {{ V::new(self.x * x - self.y * y, self.x * y + self.y * x) }} }}\n\
             #[differentiate]\nimpl Neg for V {{ type Output = V; fn neg(self) -> V {{ V::new(self.y, -self.x) }} }}\n\
             #[differentiate]\nimpl AddAssign for V {{ fn add_assign(&mut self, o: V) {{ self.x += o.x; self.y = o.y + self.y; }} }}\n\
             #[differentiate]\nimpl MulAssign for V {{ fn mul_assign(&mut self, o: V) {{ *self = *self * o; }} }}\n"
        )
    }

    fn helper(&mut self) -> String {
        let [value, shared, written, result] = [(); 4].map(|()| self.one_of(&TYPES));
        let helper = Helper {
            value,
            shared,
            written: (self.below(3) == 0).then_some(written),
            result,
        };
        let mut scope = Scope {
            variables: Vec::new(),
            indices: vec!["0", "1", "2", "k", "k", "1 + k / 2"],
        };
        scope.add("a", "a", value, true);
        scope.add("b", "(*b)", shared, false);
        let mut parameters = format!("mut a: {}, b: &{}, k: usize", value.name(), shared.name());
        if helper.written.is_some() {
            scope.add("c", "(*c)", written, true);
            parameters += &format!(", c: &mut {}", written.name());
        }
        let count = self.below(3);
        let mut body = self.statements(&mut scope, count, 1);
        if self.below(5) == 0 {
            body += &format!(
                "if {} {{ return {}; }}\n",
                self.condition(&scope),
                self.expr(&scope, result, 1)
            );
        }
        body += &self.assignment(&scope);
        body += &self.expr(&scope, result, 2);
        self.helpers.push(helper);
        format!(
            "#[differentiate]\nfn h{}({parameters}) -> {} {{\n{body}\n}}\n",
            self.helpers.len() - 1,
            result.name()
        )
    }

    fn main(&mut self) -> String {
        let mut scope = Scope {
            variables: Vec::new(),
            indices: vec!["0", "i", "i", "j", "j", "(i + j) % N"],
        };
        for (name, text, ty) in [
            ("s", "s", Type::Float),
            ("u", "u", Type::Array),
            ("v", "v", Type::Vector),
            ("w", "w[#]", Type::Vector),
        ] {
            scope.add(name, text, ty, true);
        }
        scope.add("x", "x[#]", Type::Float, false);
        scope.add("q", "q[#]", Type::Vector, false);
        scope.add("fixed", "fixed", Type::Vector, false);
        let mut body = self.statements(&mut scope, 4, 2);
        // A shared reference into what the next statement writes.
        let through = self.one_of(&["v", "w[j]"]);
        scope.add("r", "(*r)", Type::Vector, false);
        body += &format!(
            "let r = &{through};\n{} = {};\n",
            self.one_of(&["v", "w[i]"]),
            self.expr(&scope.without("v").without("w"), Type::Vector, 2)
        );
        format!(
            "#[differentiate]\npub fn f(x: &[f64]) -> f64 {{\n\
             let (mut s, mut u, mut v) = (x[0], [x[1], x[2] * x[0], «0.5»], V::new(x[3], x[1]));\n\
             let mut w = [v, V::new(x[2], «0.25»), v * x[0]];\n\
             let q = vec![-v, v, w[1]];\nlet fixed = V {{ x: «0.75», y: «-0.5» }};\n\
             for (i, j) in [(0_usize, 1_usize), (2, 2)] {{\n{body}}}\n\
             s + u[0] * u[1] - u[2] + v.x * v.y + w[0].x + w[1].y * w[2].x - w[0].y * w[1].x + w[2].y\n}}\n"
        )
    }

    fn statements(&mut self, scope: &mut Scope, count: usize, depth: u32) -> String {
        (0..count).map(|_| self.statement(scope, depth)).collect()
    }

    fn statement(&mut self, scope: &mut Scope, depth: u32) -> String {
        match self.below(10) {
            0..=2 => {
                let ty = self.one_of(&TYPES);
                let (name, value) = (
                    format!("t{}", self.names),
                    self.writing_call(scope, ty)
                        .unwrap_or_else(|| self.expr(scope, ty, depth)),
                );
                self.names += 1;
                scope.add(&name, &name, ty, true);
                format!("let mut {name}: {} = {value};\n", ty.name())
            }
            3 => format!(
                "for n in 0..N {{ {} }}\n",
                self.assignment(&scope.with_index("n").with_index("n"))
            ),
            4 => format!(
                "if {} {{ {} }}\n",
                self.condition(scope),
                self.assignment(scope)
            ),
            _ => self.assignment(scope),
        }
    }

    fn assignment(&mut self, scope: &Scope) -> String {
        let ty = self.one_of(&TYPES);
        let Some((_, target)) = self.place(scope, ty, true) else {
            return self.assignment(scope);
        };
        let value = self.expr(scope, ty, 2);
        match (ty, self.below(5)) {
            (Type::Float, 1..) => format!(
                "{target} {}= {value};\n",
                self.one_of(&["+", "+", "-", "*"])
            ),
            (Type::Vector, 1..=3) if self.has_operators => {
                format!("{target} {}= {value};\n", self.one_of(&["+", "+", "*"]))
            }
            (Type::Vector, 4) if self.has_operators => format!("{target}.turn({value});\n"),
            _ => format!("{target} = {value};\n"),
        }
    }

    /// A place of this type, and the name of its variable.
    fn place(&mut self, scope: &Scope, ty: Type, mutable: bool) -> Option<(String, String)> {
        let paths = |whole: Type| -> &[&str] {
            match (whole, ty) {
                _ if whole == ty => &[""],
                (Type::Vector, Type::Float) => &[".x", ".y"],
                (Type::Array, Type::Float) => &["[#]", "[#]"],
                (Type::Pair, Type::Float) => &[".0", ".1.y"],
                (Type::Pair, Type::Vector) => &[".1"],
                _ => &[],
            }
        };
        let usable = scope
            .variables
            .iter()
            .filter(|variable| variable.mutable || !mutable);
        let all: Vec<(String, String)> = usable
            .flat_map(|own| {
                paths(own.ty)
                    .iter()
                    .map(move |path| (own.name.clone(), format!("{}{path}", own.text)))
            })
            .collect();
        let (name, text) = (!all.is_empty()).then(|| self.one_of(&all))?;
        Some((name, text.replace('#', self.one_of(&scope.indices))))
    }

    fn condition(&mut self, scope: &Scope) -> String {
        let less = format!(
            "({}) < ({})",
            self.expr(scope, Type::Float, 1),
            self.expr(scope, Type::Float, 0)
        );
        let index = self.one_of(&scope.indices);
        match self.below(4) {
            0 => format!("{index} == 1"),
            1 => format!("{index} != 2 {} {less}", self.one_of(&["&&", "||"])),
            _ => less,
        }
    }

    /// The arguments that every helper takes. The shared one cannot borrow from `written`.
    fn arguments(&mut self, scope: &Scope, helper: Helper, written: &str, depth: u32) -> String {
        let (value, shared) = (
            self.expr(scope, helper.value, depth),
            self.expr(&scope.without(written), helper.shared, 0),
        );
        format!("{value}, &{shared}, {}", self.one_of(&scope.indices))
    }

    fn writing_call(&mut self, scope: &Scope, ty: Type) -> Option<String> {
        let number = self
            .helpers
            .iter()
            .position(|helper| helper.result == ty && helper.written.is_some())?;
        let helper = self.helpers[number];
        let (name, target) = self.place(scope, helper.written?, true)?;
        Some(format!(
            "h{number}({}, &mut {target})",
            self.arguments(scope, helper, &name, 1)
        ))
    }

    fn expr(&mut self, scope: &Scope, ty: Type, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        let fitting = self
            .helpers
            .iter()
            .rposition(|helper| helper.result == ty && helper.written.is_none());
        match (self.below(8), fitting) {
            (0..=2, Some(number)) if depth > 0 => {
                return format!(
                    "h{number}({})",
                    self.arguments(scope, self.helpers[number], "", inner)
                );
            }
            (7, _) if depth > 0 && self.below(3) == 0 => {
                let (yes, no) = (self.expr(scope, ty, inner), self.expr(scope, ty, 0));
                return format!("(if {} {{ {yes} }} else {{ {no} }})", self.condition(scope));
            }
            (draw, _) if depth == 0 && draw > 0 || draw == 6 => {
                if let Some((_, place)) = self.place(scope, ty, false) {
                    return place;
                }
            }
            _ => {}
        }
        let pattern = self.pattern(ty, depth);
        let mut text = String::new();
        for (position, piece) in pattern.split('$').enumerate() {
            let (hole, rest) = piece.split_at(position.min(1));
            text += &match hole {
                "F" => self.expr(scope, Type::Float, inner),
                "V" => self.expr(scope, Type::Vector, inner),
                "A" => self.expr(scope, Type::Array, inner),
                "I" => self.one_of(&scope.indices).to_owned(),
                _ => String::new(),
            };
            text += rest;
        }
        text
    }

    /// An expression with `$F`, `$V`, `$A` and `$I` for a float, vector, array and index.
    fn pattern(&mut self, ty: Type, depth: u32) -> &'static str {
        let takes_vector = self.has_operators && self.below(5) == 0;
        self.one_of(match ty {
            Type::Float if depth == 0 => {
                &["HALF", "«1.25_f64»", "«(-0.5_f64)»", "«(($I) as f64)»"][..]
            }
            Type::Float if takes_vector => &["$V.mix($V)", "$V.y"],
            Type::Float => &[
                "($F + $F)",
                "($F - $F)",
                "($F * $F)",
                "($F * $F)",
                "($F * «0.3»)",
                "($F / ($F.powi(2) + «1.0»))",
                "($F.abs() + «0.5»).sqrt()",
                "$F.sin()",
                "$F.max($F)",
                "$A.iter().zip($A).map(|(p, q)| *p * q).sum::<f64>()",
                "$A.into_iter().fold($F, |m: f64, p| m * HALF + p)",
            ],
            Type::Vector if self.has_operators && depth > 0 => &[
                "($V + $V)",
                "(&$V - &$V)",
                "($V * $F)",
                "($V * $V)",
                "(-$V)",
                "V::new($F, $F)",
            ],
            Type::Vector => &["(V { x: $F, y: $F })"],
            Type::Array if depth > 0 => {
                &["[$F, $F, $F]", "[$F; N]", "$A.map(|p: f64| p * p - HALF)"]
            }
            Type::Array => &["[$F, $F, $F]"],
            Type::Pair => &["($F, $V)"],
        })
    }
}
