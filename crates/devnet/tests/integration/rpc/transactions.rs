//! Signed transactions of each type, their receipts and their refusals.

use alloy::{
    consensus::{
        SignableTransaction, Transaction, TxEip1559, TxEip4844, TxEnvelope, TxLegacy,
        crypto::SECP256K1N_HALF,
    },
    eips::{Encodable2718, eip2930::AccessListItem, eip7702::Authorization},
    signers::{Signature, SignerSync},
};
use alloy_primitives::{B256, U256, hex};
use stylus_devnet::{DEV_ACCOUNT, TEST_ACCOUNTS};

use super::*;

const BASE_FEE: u128 = 100_000_000;

fn raw<T: SignableTransaction<Signature>>(tx: T) -> Value
where
    TxEnvelope: From<alloy::consensus::Signed<T>>,
{
    let signature = dev_signer().sign_hash_sync(&tx.signature_hash()).unwrap();
    encoded(tx.into_signed(signature))
}

fn encoded(tx: impl Into<TxEnvelope>) -> Value {
    json!([hex::encode_prefixed(tx.into().encoded_2718())])
}

fn transfer(nonce: u64) -> TxEip1559 {
    let to = TxKind::Call(ALICE);
    TxEip1559 {
        chain_id: 412_346,
        nonce,
        gas_limit: 21_000,
        max_fee_per_gas: BASE_FEE,
        to,
        ..Default::default()
    }
}

#[tokio::test]
async fn the_development_key_and_the_test_accounts_are_funded() {
    let (_server, node) = start().await;
    assert_eq!(dev_signer().address(), DEV_ACCOUNT);
    for account in TEST_ACCOUNTS.into_iter().chain([DEV_ACCOUNT]) {
        assert_eq!(node.provider.get_balance(account).await.unwrap(), ETHER * U256::from(10_000));
    }
}

#[tokio::test]
async fn each_transaction_gets_a_block_and_pays_the_base_fee_alone() {
    let (_server, node) = start().await;
    let plain = || request(Tx { value: ETHER, ..tx(ALICE, []) });
    let list = vec![AccessListItem { address: ALICE, storage_keys: vec![B256::ZERO] }];
    let tipping = plain().max_fee_per_gas(9 * BASE_FEE).max_priority_fee_per_gas(BASE_FEE);
    let legacy = plain().gas_price(9 * BASE_FEE);
    let listing = legacy.clone().access_list(list.into());
    for (nonce, (request, ty, gas)) in
        (0..).zip([(legacy, 0, 21_000), (listing, 1, 25_300), (tipping, 2, 21_000)])
    {
        let before = node.provider.get_balance(DEV_ACCOUNT).await.unwrap();
        let receipt = node.mine(request).await;
        assert_eq!((receipt.transaction_type() as u8, receipt.gas_used), (ty, gas));
        let paid = before - node.provider.get_balance(DEV_ACCOUNT).await.unwrap() - ETHER;
        assert_eq!(
            (paid.to(), receipt.effective_gas_price),
            (u128::from(gas) * BASE_FEE, BASE_FEE)
        );

        let block = node.provider.get_block_by_hash(receipt.block_hash.unwrap()).full().await;
        let block = block.unwrap().unwrap();
        assert_eq!((block.header.number, block.header.gas_used), (nonce + 1, gas));
        assert_eq!(block.header.hash, block.header.inner.hash_slow());
        let sent =
            node.provider.get_transaction_by_hash(receipt.transaction_hash).await.unwrap().unwrap();
        assert_eq!((sent.nonce(), sent.inner.signer()), (nonce, DEV_ACCOUNT));
        assert_eq!(block.transactions.into_transactions_vec(), [sent]);
    }
    assert_eq!(node.block("0x3").await["parentHash"], node.block("0x2").await["hash"]);
    assert_eq!(node.ok("eth_getBlockReceipts", json!(["0x2"])).await[0]["gasUsed"], "0x62d4");
    assert_eq!(node.ok("eth_getBlockTransactionCountByNumber", json!(["0x2"])).await, "0x1");
}

#[tokio::test]
async fn a_transaction_with_no_chain_id_is_accepted() {
    let (_server, node) = start().await;
    let unprotected =
        TxLegacy { gas_price: BASE_FEE, gas_limit: 21_000, to: ALICE.into(), ..Default::default() };
    let hash = node.ok("eth_sendRawTransaction", raw(unprotected)).await;
    assert_eq!(node.ok("eth_getTransactionReceipt", json!([hash])).await["status"], "0x1");
}

#[tokio::test]
async fn an_eip_7702_account_runs_a_program_on_its_own_storage() {
    let (_server, node) = start().await;
    let (store, account) = (node.deploy(STORE).await, PrivateKeySigner::random());
    let authorization = Authorization { chain_id: U256::from(412_346), address: store, nonce: 0 };
    let signature = account.sign_hash_sync(&authorization.signature_hash()).unwrap();
    let authorization_list = Some(vec![authorization.into_signed(signature)]);
    let call = request(tx(account.address(), word(7)));
    assert!(node.mine(TransactionRequest { authorization_list, ..call }).await.status());

    let code = node.provider.get_code_at(account.address()).await.unwrap();
    assert_eq!(code, [&hex!("ef0100")[..], store.as_slice()].concat());
    let caller = node.deploy(&wasm_forwarder(Kind::Static)).await;
    let seen = node.provider.call(request(tx(caller, account.address()))).await.unwrap();
    assert_eq!(seen[1..33], word(7));
}

#[tokio::test]
async fn a_transaction_may_use_most_of_100_million_gas() {
    let (_server, node) = start().await;
    let fills_4000_slots = hex!("610fa05b8080556001900380600357");
    let receipt = node.send(tx(node.create(&fills_4000_slots).await, [])).await;
    assert!(receipt.status() && receipt.gas_used > 88_000_000);
}

#[tokio::test]
async fn a_bad_transaction_gets_its_cause_and_no_block() {
    let (_server, node) = start().await;
    node.ok("eth_sendRawTransaction", raw(transfer(0))).await;
    let good = raw(transfer(1))[0].as_str().unwrap().to_owned();
    let low = dev_signer().sign_hash_sync(&transfer(1).signature_hash()).unwrap();
    let high_s =
        Signature::new(low.r(), SECP256K1N_HALF * U256::from(2) + U256::ONE - low.s(), !low.v());
    let blob = TxEip4844 { chain_id: 412_346, nonce: 1, ..Default::default() };
    for (params, cause) in [
        (raw(transfer(0)), "nonce too low"),
        (raw(transfer(5)), "nonce too high"),
        (raw(TxEip1559 { chain_id: 1, ..transfer(1) }), "invalid chain id"),
        (raw(TxEip1559 { gas_limit: 20_999, ..transfer(1) }), "intrinsic gas too low"),
        (raw(TxEip1559 { gas_limit: u64::MAX, ..transfer(1) }), "exceeds block gas limit"),
        (raw(TxEip1559 { max_fee_per_gas: 1, ..transfer(1) }), "less than block base fee"),
        (
            raw(TxEip1559 { max_priority_fee_per_gas: u128::MAX, ..transfer(1) }),
            "higher than max fee",
        ),
        (raw(TxEip1559 { value: ETHER * ETHER, ..transfer(1) }), "insufficient funds"),
        (raw(TxEip1559 { value: U256::MAX, ..transfer(1) }), "insufficient funds"),
        (raw(TxEip1559 { max_fee_per_gas: u128::MAX, ..transfer(1) }), "insufficient funds"),
        (encoded(transfer(1).into_signed(high_s)), "invalid sender"),
        (raw(blob), "not supported"),
        (json!(["0x"]), "can't be decoded"),
        (json!([format!("{good}00")]), "can't be decoded"),
        (json!([format!("{}{}", &good[..good.len() - 64], "f".repeat(64))]), "invalid sender"),
    ] {
        node.fails("eth_sendRawTransaction", params, cause).await;
    }
    assert_eq!(node.ok("eth_blockNumber", json!([])).await, "0x1");
    node.ok("eth_sendRawTransaction", json!([good])).await;
}

#[tokio::test]
async fn transactions_that_arrive_out_of_order_are_mined_in_order() {
    let (_server, node) = start().await;
    let [third, second, first] =
        [2, 1, 0].map(|nonce| node.ok("eth_sendRawTransaction", raw(transfer(nonce))));
    let (last, ..) = tokio::join!(third, second, first);
    assert_eq!(node.block("0x3").await["transactions"], json!([last]));
}

#[tokio::test]
async fn fee_history_covers_the_blocks_that_exist() {
    let (_server, node) = start().await;
    node.send(tx(ALICE, [])).await;
    let history = node.ok("eth_feeHistory", json!(["0xa", "latest", [25, 75]])).await;
    assert_eq!(history["oldestBlock"], "0x0");
    assert_eq!(history["baseFeePerGas"], json!(vec!["0x5f5e100"; 3]));
    assert_eq!(history["gasUsedRatio"], json!([0.0, 0.00021]));
    assert_eq!(history["reward"], json!(vec![["0x0", "0x0"]; 2]));
}
