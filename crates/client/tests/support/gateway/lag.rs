//! A node that is behind.

use serde_json::{Value, json};

use super::{
    http::{Answer, Node, failure, hex, quantity},
    nitro,
};

#[derive(Clone, Copy)]
pub(super) struct View {
    pub(super) head: u64,
    /// Whether it refuses a log query past its head, as Nitro does, or just leaves those logs out.
    pub(super) admits_it: bool,
}

impl View {
    pub(super) fn silent(head: u64) -> Self {
        Self { head, admits_it: false }
    }

    pub(super) fn ask(self, node: &mut Node, method: &str, params: &Value) -> Answer {
        if self.head >= node.head() {
            return node.call(method, params);
        }
        match method {
            "eth_blockNumber" => Ok(hex(self.head)),
            "eth_getLogs" => self.logs(node, params[0].clone()),
            "eth_getTransactionReceipt" | "eth_getTransactionByHash" => {
                let found = node.call(method, params)?;
                Ok(if self.lacks(&found["blockNumber"]) { Value::Null } else { found })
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

    fn state(self, node: &mut Node, method: &str, params: &Value, position: usize) -> Answer {
        let answer = self.at_block(node, method, params, position);
        answer.unwrap_or_else(|| Err(nitro::error("state of a block that the node lacks")))
    }

    /// `None` when this node lacks the block that the parameter at `position` names.
    fn at_block(
        self,
        node: &mut Node,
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
        // A node that is behind still has a clock.
        let sees_the_clock = match method {
            "eth_call" => block == "pending",
            "eth_estimateGas" => block.is_null() || block == "pending" || block == "latest",
            _ => false,
        };
        if sees_the_clock && params.len() < 4 {
            params.resize(3, Value::Null);
            params.push(json!({ "time": hex(node.clock()) }));
        }
        Some(node.call(method, &params.into()))
    }

    /// The number of a block given by tag, number or hash, if this node has it.
    fn number(self, node: &mut Node, block: &Value) -> Option<u64> {
        let block = block.get("blockHash").or(block.get("blockNumber")).unwrap_or(block);
        let number = match block.as_str() {
            None | Some("latest" | "pending") => self.head,
            Some("earliest") => 0,
            Some(hash) if hash.len() == 66 => {
                quantity(&node.result("eth_getBlockByHash", json!([hash, false]))["number"])?
            }
            Some(_) => quantity(block)?,
        };
        (number <= self.head).then_some(number)
    }

    fn logs(self, node: &mut Node, mut filter: Value) -> Answer {
        if !filter["blockHash"].is_null() {
            self.number(node, &filter["blockHash"]).ok_or_else(|| failure("unknown block"))?;
            return node.call("eth_getLogs", &json!([filter]));
        }
        let [from, to] = ["fromBlock", "toBlock"].map(|end| self.number(node, &filter[end]));
        if self.admits_it && (from.is_none() || to.is_none()) {
            return Err(nitro::error("logs up to a block that the node lacks"));
        }
        let Some(from) = from else { return Ok(json!([])) };
        filter["fromBlock"] = hex(from);
        filter["toBlock"] = hex(to.unwrap_or(self.head));
        node.call("eth_getLogs", &json!([filter]))
    }

    fn lacks(self, number: &Value) -> bool {
        quantity(number).is_some_and(|number| number > self.head)
    }
}
