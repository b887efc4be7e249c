//! Where jsonrpsee's ways differ from those that clients know from go-ethereum.

use std::sync::atomic::{AtomicU64, Ordering};

use http_body_util::BodyExt;
use jsonrpsee::{
    MethodResponse,
    server::{
        HttpRequest, IdProvider,
        middleware::rpc::{Batch, Notification, RpcServiceT},
        ws::is_upgrade_request,
    },
    types::{ErrorObject, Request, SubscriptionId, error::METHOD_NOT_FOUND_CODE},
};

pub(super) const MAX_REQUEST_BYTES: u32 = 5 << 20;

/// jsonrpsee refuses an oversized request by its header and hangs up, so a client that is still
/// sending would see a broken pipe and not the error. This reads the rest and throws it away.
pub(super) fn drain_oversized(mut request: HttpRequest) -> HttpRequest {
    let header = request.headers().get("content-length");
    let length = header.and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if length.is_some_and(|length| length > MAX_REQUEST_BYTES.into()) {
        let mut body = std::mem::take(request.body_mut());
        tokio::spawn(async move { while let Some(Ok(_)) = body.frame().await {} });
    }
    request
}

/// Subscription ids as hex strings.
#[derive(Debug, Default)]
pub(super) struct HexIds(AtomicU64);

impl IdProvider for HexIds {
    fn next_id(&self) -> SubscriptionId<'static> {
        format!("{:#x}", self.0.fetch_add(1, Ordering::Relaxed) + 1).into()
    }
}

#[derive(Clone)]
struct OverHttp;

pub(super) fn mark_http(mut request: HttpRequest) -> HttpRequest {
    if !is_upgrade_request(&request) {
        request.extensions_mut().insert(OverHttp);
    }
    request
}

/// jsonrpsee calls a subscription over HTTP an internal error, which clients try again.
#[derive(Clone)]
pub(super) struct NoSubscriptionsOverHttp<S>(pub(super) S);

impl<S> RpcServiceT for NoSubscriptionsOverHttp<S>
where
    S: RpcServiceT<MethodResponse = MethodResponse> + Clone + Send + Sync + 'static,
{
    type MethodResponse = MethodResponse;
    type BatchResponse = S::BatchResponse;
    type NotificationResponse = S::NotificationResponse;

    fn call<'a>(&self, request: Request<'a>) -> impl Future<Output = MethodResponse> + Send + 'a {
        let service = self.0.clone();
        async move {
            if matches!(request.method_name(), "eth_subscribe" | "eth_unsubscribe")
                && request.extensions().get::<OverHttp>().is_some()
            {
                let reason = "notifications not supported over HTTP: use ws:// on the same port";
                let error = ErrorObject::borrowed(METHOD_NOT_FOUND_CODE, reason, None);
                return MethodResponse::error(request.id, error);
            }
            service.call(request).await
        }
    }

    fn batch<'a>(&self, batch: Batch<'a>) -> impl Future<Output = S::BatchResponse> + Send + 'a {
        self.0.batch(batch)
    }

    fn notification<'a>(
        &self,
        notification: Notification<'a>,
    ) -> impl Future<Output = S::NotificationResponse> + Send + 'a {
        self.0.notification(notification)
    }
}
