apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mergerlab
resources: [gateway.yaml, platform.yaml, dynamicmerger.yaml, auction.yaml, retail.yaml]
images:
  # Put the name and tag of the image that you pushed here.
  - {name: mergerlab, newName: mergerlab, newTag: latest}
