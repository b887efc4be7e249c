//! Filters that clients poll.

use super::{
    args::{Args, Reply, quantity, reply},
    error::RpcError,
    logs,
    node::Node,
    present,
    watches::Subject,
};
use crate::state::Block;

fn install(node: &Node, subject: Subject) -> Reply {
    let (chain, mut filters) = (node.chain(), node.filters());
    quantity(filters.install(subject, chain.head().header.number))
}

pub(super) fn watch_logs(node: &Node, args: &Args<'_>) -> Reply {
    install(node, Subject::Logs(args.get(0)?))
}

pub(super) fn watch_blocks(node: &Node, _: &Args<'_>) -> Reply {
    install(node, Subject::Blocks)
}

pub(super) fn watch_transactions(node: &Node, _: &Args<'_>) -> Reply {
    install(node, Subject::Transactions)
}

pub(super) fn changes(node: &Node, args: &Args<'_>) -> Reply {
    let (chain, mut filters) = (node.chain(), node.filters());
    let watch = filters.get(args.number(0)?)?;
    let head = chain.head().header.number;
    let seen = std::mem::replace(&mut watch.seen, head);
    let blocks = (seen + 1..=head).filter_map(|number| chain.block(number));
    match &watch.subject {
        Subject::Blocks => reply(Vec::from_iter(blocks.map(|block| block.header.hash()))),
        Subject::Transactions => reply(Vec::from_iter(blocks.filter_map(Block::tx_hash))),
        Subject::Logs(filter) => {
            let wanted = blocks.filter(|block| filter.matches_block(&block.id()));
            reply(Vec::from_iter(wanted.flat_map(|block| present::logs(block, filter))))
        }
    }
}

pub(super) fn all_logs(node: &Node, args: &Args<'_>) -> Reply {
    let (chain, mut filters) = (node.chain(), node.filters());
    match &filters.get(args.number(0)?)?.subject {
        Subject::Logs(filter) => logs::query(&chain, filter),
        _ => Err(RpcError::failed("filter not found: this one is not for logs")),
    }
}

pub(super) fn uninstall(node: &Node, args: &Args<'_>) -> Reply {
    reply(node.filters().uninstall(args.number(0)?))
}
