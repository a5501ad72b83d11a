use proc_macro::{Delimiter, Group, Literal, TokenStream, TokenTree};

/// Multiplies a function's result by 1000.
#[proc_macro_attribute]
pub fn in_joules(_: TokenStream, item: TokenStream) -> TokenStream {
    let mut tokens: Vec<TokenTree> = item.into_iter().collect();
    let mut scaled: TokenStream = "1000.0 *".parse().unwrap();
    scaled.extend(tokens.pop());
    tokens.push(Group::new(Delimiter::Brace, scaled).into());
    tokens.into_iter().collect()
}

/// Replaces each `0.5` in any item by `0.25`.
#[proc_macro_attribute]
pub fn quartered(_: TokenStream, item: TokenStream) -> TokenStream {
    replace_halves(item)
}

fn replace_halves(tokens: TokenStream) -> TokenStream {
    let each = |token| match token {
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), replace_halves(group.stream())).into()
        }
        half if half.to_string() == "0.5" => Literal::f64_unsuffixed(0.25).into(),
        other => other,
    };
    tokens.into_iter().map(each).collect()
}
