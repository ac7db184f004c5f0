use super::layout::Layout;
use super::line::Line;
impl Layout<'_, '_> {
    pub fn tidy_strings(&mut self, _line: Line) -> bool {
        false
    }
    pub fn split_with_strings(&mut self, line: Line) -> bool {
        (line.is_bracketed && self.split_inside_brackets(line)) || self.split_right(line)
    }
}
