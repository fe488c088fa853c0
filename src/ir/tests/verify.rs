//! Each fault that the verifier refuses.

use crate::ir::{
    Arity, BlockId, Builder, Function, Id, IntModel, IntOp, Op, Program, Terminator, verify,
};

/// The blocks of the function that each test spoils.
struct Blocks {
    protected: BlockId,
    handler: BlockId,
    join: BlockId,
}

#[track_caller]
fn refuses(fault: &str, spoil: impl FnOnce(&mut Function, Blocks)) {
    let mut program = Program::new("test", IntModel::Wrap32);
    let mut b = Builder::new(&program, program.main);
    let (handler, join) = (b.block(), b.block());
    b.set_handler(Some(handler));
    let one = b.int(1);
    b.int_op(IntOp::Add, one, one);
    b.jump(join);
    b.set_handler(None);
    b.enter(handler);
    b.emit(Op::Caught, &[]);
    b.jump_and_enter(join);
    b.ret(b.context());
    b.finish(&mut program);
    assert_eq!(verify::program(&program), Ok(()));

    let [protected, handler, join] = [1, 2, 3].map(BlockId::new);
    spoil(&mut program.functions[program.main], Blocks { protected, handler, join });
    let found = verify::program(&program).unwrap_err();
    assert!(found.function == program.main && found.message.contains(fault), "{found:?}");
}

#[test]
fn a_wrong_entry() {
    refuses("an edge leads to the entry", |f, at| {
        f.blocks[at.join].terminator = Terminator::Jump(BlockId::ENTRY.into());
    });
    refuses("do not fit the arity", |f, _| f.arity = Arity::Exactly(1));
}

#[test]
fn a_wrong_edge() {
    refuses("a jump leads to a handler", |f, at| {
        f.blocks[at.protected].terminator = Terminator::Jump(at.handler.into());
    });
    refuses("wrong number of arguments", |f, at| {
        let param = f.new_value();
        f.blocks[at.join].params.push(param);
    });
}

#[test]
fn a_use_before_the_definition() {
    refuses("may not be defined", |f, at| f.blocks[at.protected].insts.reverse());
}

#[test]
fn a_use_that_its_definition_does_not_dominate() {
    refuses("may not be defined", |f, at| {
        f.blocks[at.join].terminator = Terminator::Return(f.blocks[at.handler].insts[0].result);
    });
}

#[test]
fn a_handler_that_uses_a_result_of_the_block_that_threw() {
    refuses("may not be defined", |f, at| {
        let result = f.blocks[at.protected].insts[0].result;
        f.append(at.handler, Op::Not, &[result], None);
    });
}

#[test]
fn what_is_not_in_ssa_form() {
    refuses("is defined twice", |f, at| {
        let again = f.blocks[at.protected].insts[0].clone();
        f.blocks[at.join].insts.push(again);
    });
    refuses("is a copy", |f, at| _ = f.append(at.join, Op::Copy, &[f.params()[0]], None));
}

#[test]
fn a_wrong_number_of_operands() {
    refuses("wrong number of operands", |f, at| _ = f.append(at.join, Op::Not, &[], None));
}

#[test]
fn a_check_of_anything_but_the_last_instruction() {
    refuses("is not the last instruction", |f, at| {
        let block = &mut f.blocks[at.protected];
        block.terminator = Terminator::Checked(block.insts[0].result, [at.join; 2].map(Into::into));
    });
}

#[test]
fn blocks_out_of_order() {
    refuses("out of reverse postorder", |f, at| _ = f.split_block(at.protected, 1));
}
