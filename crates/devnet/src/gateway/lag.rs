//! A node that is behind.

use serde_json::{Value, json};

use super::{
    nitro,
    node::{Answer, Node, failure, hex, quantity},
};

#[derive(Clone, Copy)]
pub(super) struct View {
    pub(super) head: u64,
    /// Whether it refuses a log query past its head, as Nitro does, or just leaves those logs out.
    pub(super) refuses_missing_logs: bool,
}

impl View {
    pub(super) fn silent(head: u64) -> Self {
        Self { head, refuses_missing_logs: false }
    }

    pub(super) fn ask(mut self, node: &Node, method: &str, params: &Value) -> Answer {
        self.head = self.head.min(node.head()?);
        match method {
            "eth_blockNumber" => Ok(hex(self.head)),
            "eth_getLogs" if params[0].is_object() => self.logs(node, params[0].clone()),
            "eth_getTransactionReceipt" | "eth_getTransactionByHash" => {
                let found = node.call(method, params)?;
                let is_later = quantity(&found["blockNumber"]) > Some(self.head);
                Ok(if is_later { Value::Null } else { found })
            }
            "eth_getBlockByNumber" | "eth_getBlockByHash" | "eth_getBlockReceipts" => {
                self.at_block(node, method, params, 0).unwrap_or(Ok(Value::Null))
            }
            "eth_call"
            | "eth_estimateGas"
            | "eth_feeHistory"
            | "eth_getBalance"
            | "eth_getCode"
            | "eth_getTransactionCount" => self.state(node, method, params, 1),
            "eth_getStorageAt" => self.state(node, method, params, 2),
            _ => node.call(method, params),
        }
    }

    fn state(self, node: &Node, method: &str, params: &Value, position: usize) -> Answer {
        let answer = self.at_block(node, method, params, position);
        answer.unwrap_or_else(|| Err(failure(nitro::NO_SUCH_STATE)))
    }

    /// `None` when this node lacks the block that the parameter at `position` names.
    fn at_block(
        self,
        node: &Node,
        method: &str,
        params: &Value,
        position: usize,
    ) -> Option<Answer> {
        let block = &params[position];
        let number = self.number(node, block)?;
        let mut params = params.as_array()?.clone();
        params.resize(params.len().max(position + 1), Value::Null);
        if method != "eth_getBlockByHash" {
            params[position] = hex(number);
        }
        // Its state is old, and its clock is not.
        let sees_the_clock = match method {
            "eth_call" => block == "pending",
            "eth_estimateGas" => block.is_null() || block == "pending" || block == "latest",
            _ => false,
        };
        if sees_the_clock && params.len() < 4 {
            params.resize(3, Value::Null);
            params.push(json!({ "time": hex(node.clock().ok()?) }));
        }
        Some(node.call(method, &params.into()))
    }

    /// The number of a block given by tag, number or hash, if this node has it.
    fn number(self, node: &Node, block: &Value) -> Option<u64> {
        let block = block.get("blockHash").or(block.get("blockNumber")).unwrap_or(block);
        let number = match block.as_str() {
            None | Some("latest" | "pending") => self.head,
            Some("earliest") => 0,
            Some(hash) if hash.len() == 66 => {
                quantity(&node.call("eth_getBlockByHash", &json!([hash, false])).ok()?["number"])?
            }
            Some(_) => quantity(block)?,
        };
        (number <= self.head).then_some(number)
    }

    fn logs(self, node: &Node, mut filter: Value) -> Answer {
        if !filter["blockHash"].is_null() {
            self.number(node, &filter["blockHash"]).ok_or_else(|| failure(nitro::NO_SUCH_BLOCK))?;
            return node.call("eth_getLogs", &json!([filter]));
        }
        let [from, to] = ["fromBlock", "toBlock"].map(|end| self.number(node, &filter[end]));
        if self.refuses_missing_logs && (from.is_none() || to.is_none()) {
            return Err(failure(nitro::NO_SUCH_RANGE));
        }
        let Some(from) = from else { return Ok(json!([])) };
        filter["fromBlock"] = hex(from);
        filter["toBlock"] = hex(to.unwrap_or(self.head));
        node.call("eth_getLogs", &json!([filter]))
    }
}
