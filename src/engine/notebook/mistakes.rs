//! Mistakes that Black's grammar reads and Python's does not. Black leaves a cell that has one.

use rustpython_ast::{Expr, Mod, Stmt};
use rustpython_parser::lexer::LexicalErrorType;
use rustpython_parser::{Mode, ParseErrorType};

/// The other parser nests a node for each operator, and frees them by recursion.
const MAX_BYTES: usize = 10_000;

/// `f(a=1, b)`, `f(**a, *b)`, `def f(a=1, b)`, and at the top level `f(x) = 1` or `1 = x`.
pub fn has_one(cell: &str) -> bool {
    if cell.len() > MAX_BYTES {
        return false;
    }
    match rustpython_parser::parse(cell, Mode::Module, "") {
        Ok(Mod::Module(module)) => module.body.iter().any(assigns_to_a_value),
        Ok(_) => false,
        // Any other error may be syntax that is too new for it.
        Err(error) => matches!(
            error.error,
            ParseErrorType::Lexical(
                LexicalErrorType::PositionalArgumentError
                    | LexicalErrorType::UnpackedArgumentError
                    | LexicalErrorType::DefaultArgumentError
            )
        ),
    }
}

fn assigns_to_a_value(statement: &Stmt) -> bool {
    let is_value = |it: &Expr| matches!(it, Expr::Constant(_) | Expr::Call(_) | Expr::BinOp(_));
    matches!(statement, Stmt::Assign(assign) if assign.targets.iter().any(is_value))
}
