//! An interpreter for `macro_rules!`, since arithmetic inside a user's macro must be rewritten too.

use std::collections::HashMap;

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

/// A macro with any other fragment is left to rustc.
const FRAGMENTS: &str =
    "expr expr_2021 ty ident literal path block lifetime pat pat_param tt item meta vis";

/// A piece of a rule's matcher or transcriber.
enum Piece {
    Token(TokenTree),
    Group(Group, Vec<Piece>),
    /// `$name`, with its fragment specifier in a matcher.
    Variable(Ident, String),
    Repeat {
        pieces: Vec<Piece>,
        separator: Vec<TokenTree>,
        operator: char,
    },
}

#[derive(Clone)]
enum Capture {
    One(TokenStream),
    Many(Vec<Capture>),
}

type Captures = HashMap<String, Capture>;

/// The rule that a call matches, with what it captured.
pub struct Expansion {
    transcriber: Vec<Piece>,
    captures: Captures,
}

impl Expansion {
    pub fn select(rules: TokenStream, input: TokenStream) -> Option<Self> {
        let groups = rules.into_iter().filter_map(|token| match token {
            TokenTree::Group(group) => Some(group.stream()),
            _ => None,
        });
        let input: Vec<TokenTree> = input.into_iter().collect();
        for rule in groups.collect::<Vec<_>>().chunks_exact(2) {
            let mut captures = Captures::new();
            let matcher = pieces(rule[0].clone(), true)?;
            if match_pieces(&matcher, &input, &mut captures).is_some_and(<[_]>::is_empty) {
                let transcriber = pieces(rule[1].clone(), false)?;
                return Some(Self {
                    transcriber,
                    captures,
                });
            }
        }
        None
    }

    /// `rename` sees each word of the rule itself that could be a variable.
    pub fn transcribe(&self, rename: &mut impl FnMut(&Ident) -> Ident) -> Option<TokenStream> {
        transcribe(&self.transcriber, &self.captures, rename)
    }
}

fn is_punct(token: &TokenTree, characters: &str) -> bool {
    matches!(token, TokenTree::Punct(punct) if characters.contains(punct.as_char()))
}

fn pieces(tokens: TokenStream, is_matcher: bool) -> Option<Vec<Piece>> {
    let mut tokens = tokens.into_iter().peekable();
    let mut parsed = Vec::new();
    while let Some(token) = tokens.next() {
        parsed.push(match token {
            TokenTree::Group(group) => {
                let inner = pieces(group.stream(), is_matcher)?;
                Piece::Group(group, inner)
            }
            dollar if is_punct(&dollar, "$") => match tokens.next()? {
                TokenTree::Ident(name) if name == "crate" => Piece::Token(name.into()),
                TokenTree::Ident(name) if is_matcher => Piece::Variable(
                    name,
                    Some(tokens.nth(1)?.to_string())
                        .filter(|kind| FRAGMENTS.split(' ').any(|known| known == kind))?,
                ),
                TokenTree::Ident(name) => Piece::Variable(name, String::new()),
                TokenTree::Group(group) => {
                    let mut separator = vec![tokens.next()?];
                    // In `$(..)+*` the first sign separates.
                    while !is_punct(separator.last()?, "*+?")
                        || separator.len() == 1
                            && tokens.peek().is_some_and(|next| is_punct(next, "*+"))
                    {
                        separator.push(tokens.next()?);
                    }
                    let operator = separator.pop()?.to_string().chars().next()?;
                    Piece::Repeat {
                        pieces: pieces(group.stream(), is_matcher)?,
                        separator,
                        operator,
                    }
                }
                _ => return None,
            },
            other => Piece::Token(other),
        });
    }
    Some(parsed)
}

/// Returns the input that is left over.
fn match_pieces<'a>(
    pieces: &[Piece],
    mut input: &'a [TokenTree],
    captures: &mut Captures,
) -> Option<&'a [TokenTree]> {
    for piece in pieces {
        input = match piece {
            Piece::Token(token) => strip(std::slice::from_ref(token), input)?,
            Piece::Group(expected, inner) => {
                let (TokenTree::Group(group), rest) = input.split_first()? else {
                    return None;
                };
                let contents: Vec<TokenTree> = group.stream().into_iter().collect();
                let whole = match_pieces(inner, &contents, captures)?.is_empty();
                (whole && group.delimiter() == expected.delimiter()).then_some(rest)?
            }
            Piece::Variable(name, specifier) => {
                let (taken, rest) = input.split_at(fragment_length(specifier, input)?);
                let mut tokens: TokenStream = taken.iter().cloned().collect();
                let span = taken.first().map_or_else(Span::call_site, TokenTree::span);
                if specifier.starts_with("expr") && taken.len() > 1 {
                    tokens = grouped(Delimiter::Parenthesis, tokens, span);
                }
                // As in rustc, a fragment that is passed on matches no literal token.
                if !["ident", "tt", "lifetime", "meta", "vis"].contains(&specifier.as_str()) {
                    tokens = grouped(Delimiter::None, tokens, span);
                }
                captures.insert(name.to_string(), Capture::One(tokens));
                rest
            }
            Piece::Repeat {
                pieces,
                separator,
                operator,
            } => match_repeat(pieces, separator, *operator, input, captures)?,
        };
    }
    Some(input)
}

fn match_repeat<'a>(
    pieces: &[Piece],
    separator: &[TokenTree],
    operator: char,
    mut input: &'a [TokenTree],
    captures: &mut Captures,
) -> Option<&'a [TokenTree]> {
    let mut rounds: Vec<Captures> = Vec::new();
    while operator != '?' || rounds.is_empty() {
        let start = if rounds.is_empty() {
            Some(input)
        } else {
            strip(separator, input)
        };
        let mut round = Captures::new();
        match start.and_then(|start| match_pieces(pieces, start, &mut round)) {
            Some(rest) if rest.len() < input.len() => input = rest,
            _ => break,
        }
        rounds.push(round);
    }
    for name in variables(pieces) {
        let each = rounds.iter_mut().filter_map(|round| round.remove(&name));
        captures.insert(name.clone(), Capture::Many(each.collect()));
    }
    (operator != '+' || !rounds.is_empty()).then_some(input)
}

fn strip<'a>(prefix: &[TokenTree], input: &'a [TokenTree]) -> Option<&'a [TokenTree]> {
    let (start, rest) = input.split_at_checked(prefix.len())?;
    start
        .iter()
        .zip(prefix)
        .all(|(a, b)| !matches!(a, TokenTree::Group(_)) && a.to_string() == b.to_string())
        .then_some(rest)
}

fn fragment_length(specifier: &str, input: &[TokenTree]) -> Option<usize> {
    match (specifier, input.first()?) {
        ("ident", first) => {
            return matches!(first, TokenTree::Ident(word) if word != "_").then_some(1)
        }
        ("tt", TokenTree::Punct(first)) if first.as_char() == '\'' => {
            return Some(2).filter(|_| input.len() > 1)
        }
        ("tt", _) => return Some(operator_length(input)),
        _ => {}
    }
    let parser = |stream: ParseStream| {
        match specifier {
            "expr" | "expr_2021" => drop(stream.parse::<syn::Expr>()?),
            "item" => drop(stream.parse::<syn::Item>()?),
            "meta" => drop(stream.parse::<syn::Meta>()?),
            "vis" => drop(stream.parse::<syn::Visibility>()?),
            "ty" => drop(stream.parse::<syn::Type>()?),

            "literal" => drop(stream.parse::<syn::Lit>()?),
            "path" => drop(stream.parse::<syn::Path>()?),
            "block" => drop(stream.parse::<syn::Block>()?),
            "lifetime" => drop(stream.parse::<syn::Lifetime>()?),
            "pat" => drop(syn::Pat::parse_multi_with_leading_vert(stream)?),
            _ => drop(syn::Pat::parse_single(stream)?),
        }
        Ok(stream.parse::<TokenStream>()?.into_iter().count())
    };
    input
        .len()
        .checked_sub(parser.parse2(input.iter().cloned().collect()).ok()?)
}

/// How many of the first tokens rustc takes for one, as the two of `+=`.
fn operator_length(input: &[TokenTree]) -> usize {
    let operators = "<<= >>= ..= ... += -= *= /= %= ^= &= |= == != <= >= && || << >> :: -> => ..";
    let is_joined = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
    let is_operator = |length: &usize| {
        let Some(tokens) = input.get(..*length) else {
            return false;
        };
        let text: String = tokens.iter().map(ToString::to_string).collect();
        tokens[..length - 1].iter().all(is_joined)
            && operators.split(' ').any(|operator| operator == text)
    };
    [3, 2].into_iter().find(is_operator).unwrap_or(1)
}

fn grouped(delimiter: Delimiter, tokens: TokenStream, span: Span) -> TokenStream {
    let mut group = Group::new(delimiter, tokens);
    group.set_span(span);
    TokenTree::from(group).into()
}

fn variables(pieces: &[Piece]) -> Vec<String> {
    let each = |piece: &Piece| match piece {
        Piece::Token(_) => Vec::new(),
        Piece::Variable(name, _) => vec![name.to_string()],
        Piece::Group(_, pieces) | Piece::Repeat { pieces, .. } => variables(pieces),
    };
    pieces.iter().flat_map(each).collect()
}

fn transcribe(
    pieces: &[Piece],
    captures: &Captures,
    rename: &mut impl FnMut(&Ident) -> Ident,
) -> Option<TokenStream> {
    let mut tokens = TokenStream::new();
    let has = |position: Option<usize>, sign| matches!(position.and_then(|at| pieces.get(at)), Some(Piece::Token(token)) if is_punct(token, sign));
    for (at, piece) in pieces.iter().enumerate() {
        match piece {
            Piece::Token(TokenTree::Ident(word)) => {
                let is_member = has(at.checked_sub(1), ".") && !has(at.checked_sub(2), ".");
                let is_path = has(at.checked_sub(1), ":") && has(at.checked_sub(2), ":")
                    || has(Some(at + 1), "!") && !has(Some(at + 2), "=");
                let keep = is_member || is_path || word == "macro_rules";
                tokens.extend([TokenTree::from(if keep {
                    word.clone()
                } else {
                    rename(word)
                })]);
            }
            Piece::Token(token) => tokens.extend([token.clone()]),
            Piece::Group(original, inner) => {
                tokens.extend(grouped(
                    original.delimiter(),
                    transcribe(inner, captures, rename)?,
                    original.span(),
                ));
            }
            Piece::Variable(name, _) => match captures.get(&name.to_string())? {
                Capture::One(captured) => tokens.extend(captured.clone()),
                Capture::Many(_) => return None,
            },
            Piece::Repeat {
                pieces, separator, ..
            } => {
                for (number, round) in rounds(pieces, captures)?.iter().enumerate() {
                    tokens.extend(separator.iter().filter(|_| number > 0).cloned());
                    tokens.extend(transcribe(pieces, round, rename)?);
                }
            }
        }
    }
    Some(tokens)
}

/// The captures of each round of a repetition.
fn rounds(pieces: &[Piece], captures: &Captures) -> Option<Vec<Captures>> {
    let mut rounds: Option<Vec<Captures>> = None;
    for name in variables(pieces) {
        if let Capture::Many(each) = captures.get(&name)? {
            let rounds = rounds.get_or_insert_with(|| vec![captures.clone(); each.len()]);
            for (round, capture) in rounds.iter_mut().zip(each) {
                round.insert(name.clone(), capture.clone());
            }
        }
    }
    rounds
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expand(rules: &str, input: TokenStream) -> Option<TokenStream> {
        Expansion::select(rules.parse().unwrap(), input)?.transcribe(&mut Ident::clone)
    }

    fn text(rules: &str, input: &str) -> Option<String> {
        expand(rules, input.parse().unwrap()).map(|tokens| tokens.to_string().replace(' ', ""))
    }

    #[test]
    fn keeps_the_precedence_of_expressions() {
        assert_eq!(text("($e:expr) => { 2 * $e }", "a + b").unwrap(), "2*(a+b)");
    }

    #[test]
    fn repeats_at_two_depths() {
        let rules = "($($k:ident: $($v:literal),*);+) => { [$($($k * $v)+*),+] }";
        assert_eq!(text(rules, "a: 1, 2; b: 3").unwrap(), "[a*1+a*2,b*3]");
    }

    #[test]
    fn takes_an_operator_for_one_token() {
        assert_eq!(
            text("($a:tt $op:tt $b:tt) => { $b $op $a }", "x += y").unwrap(),
            "y+=x"
        );
    }

    #[test]
    fn a_forwarded_expression_matches_no_token() {
        let rules = "(x) => { token }; ($i:ident) => { ident }; ($e:expr) => { expression }";
        let forwarded = expand("($e:expr) => { $e }", "x".parse().unwrap()).unwrap();
        assert_eq!(expand(rules, forwarded).unwrap().to_string(), "expression");
        assert_eq!(text(rules, "x").unwrap(), "token");
    }

    #[test]
    fn never_skips_a_rule_that_it_cannot_read() {
        assert_eq!(text("($s:stmt) => { 1 }; ($e:expr) => { 2 }", "x"), None);
    }
}
