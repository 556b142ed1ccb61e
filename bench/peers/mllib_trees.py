"""MLlib's GBTClassifier with its defaults on cached rows, once two trees have warmed Spark. Arguments: MASTER FILE TEST

It prints the seconds of the fit, and the log loss on the test file.
"""

import json
import sys
import time

from mllib_session import session
from pyspark.ml.classification import GBTClassifier
from pyspark.ml.evaluation import MulticlassClassificationEvaluator

master, file, test = sys.argv[1:4]
spark = session(master)
rows = spark.read.format("libsvm").load(file).repartition(2).cache()
width = rows.first().features.size
GBTClassifier(maxIter=2).fit(rows)
start = time.perf_counter()
model = GBTClassifier().fit(rows)
seconds = time.perf_counter() - start
predictions = model.transform(spark.read.format("libsvm").option("numFeatures", width).load(test))
loss = MulticlassClassificationEvaluator(metricName="logLoss").evaluate(predictions)
print(json.dumps({"seconds": seconds, "loss": loss}))
